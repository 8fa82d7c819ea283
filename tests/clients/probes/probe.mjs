// Drives the Node client library for test_libraries.py. See probe.py.
import { openSync, readFileSync, readSync } from "node:fs";

import { status } from "@grpc/grpc-js";
import { Client, millisecondsOf, offAxisProjection } from "blinktrack";

const [command, source] = process.argv.slice(2);
const sources = [source];
const pem = (name) => process.env[name] && readFileSync(process.env[name]);
const client = new Client(undefined, {
  ca: pem("PROBE_CA"),
  certificate: pem("PROBE_CERTIFICATE"),
  key: pem("PROBE_KEY"),
});
const print = (...words) => console.log(words.join(" "));

const commands = {
  async projection() {
    print(...offAxisProjection({ x: 0.3, y: -0.2, z: 1.5 }, { width: 2, height: 1 }, 0.5, 10));
  },
  async samples() {
    for (const stream of [
      client.pointers({ sources }),
      client.blobs(),
      client.leds(),
      client.poses(),
    ]) {
      for await (const sample of stream) {
        print(sample.header.source);
        break;
      }
    }
    for await (const frame of client.pointers({ sources })) print(frame.header.sequence);
  },
  async events() {
    for await (const { kind, pointer } of client.pointerEvents({ sources }))
      print(kind, pointer.stroke);
  },
  async settings() {
    print(
      (await client.set(source, { frame_rate: 60, ir_ring: true, masks: [[1, 2, 3, 4]] }))
        .frame_rate,
    );
    print((await client.settings(source)).masks[0][3]);
    print((await client.set(source, { frame_rate: null })).frame_rate);
    await client.set(source, { threshold: 999 });
  },
  async clock() {
    print(await client.clockOffsetMs());
  },
  async latest() {
    const head = client.poses({ sources }).latest();
    // This blocks the event loop, as a careless program would. Node 18 makes its own stdin
    // non-blocking, so it is opened afresh.
    const input = openSync("/dev/stdin", "r");
    while (readSync(input, Buffer.alloc(1)) > 0) {
      const header = (await head.get())?.header;
      print(
        header ? `${header.sequence} ${Date.now() - millisecondsOf(header.captureTime)}` : "none",
      );
    }
  },
};

await commands[command]().catch((error) => print("error", status[error.code], error.message));
client.close();
