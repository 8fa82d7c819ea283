// Prints pointers, with nothing but stubs that generate.sh makes from the protos.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	pb "blinktrack-example/gen/blinktrack/v1"
)

func main() {
	server := flag.String("server", "127.0.0.1:50051", "the server's address")
	flag.Parse()

	connection, err := grpc.Dial(*server, grpc.WithTransportCredentials(insecure.NewCredentials()))
	if err != nil {
		log.Fatal(err)
	}
	client := pb.NewTrackingServiceClient(connection)
	stream, err := client.StreamPointers(context.Background(), &pb.StreamPointersRequest{})
	if err != nil {
		log.Fatal(err)
	}
	for {
		response, err := stream.Recv()
		if err != nil {
			log.Fatal(err)
		}
		for _, frame := range response.Frames {
			for _, pointer := range frame.Pointers {
				fmt.Printf("%d %.4f %.4f\n", pointer.Id, pointer.X, pointer.Y)
			}
		}
	}
}
