"""Films with a dot in a known place, and network cameras on loopback that stream them."""

import base64
import itertools
import re
import socket
import struct
import subprocess
import threading

WIDTH, HEIGHT = 320, 240
LIT_FROM = 10


def dot_position(frame):
    return 40 + 4 * (frame % 60), 60


def picture(frame):
    """A blue-grey wall, and from frame LIT_FROM on a white dot in a red halo."""
    rgb = bytearray([60, 70, 90] * WIDTH * HEIGHT)
    x, y = dot_position(frame)
    for reach, colour in ((4, (200, 80, 90)), (2, (255, 255, 255))) * (frame >= LIT_FROM):
        for row in range(y - reach, y + reach + 1):
            start = 3 * (row * WIDTH + x - reach)
            rgb[start : start + 3 * (2 * reach + 1)] = colour * (2 * reach + 1)
    return rgb


def make_film(path, *options, frames=60):
    raw = f"ffmpeg -v error -f rawvideo -pix_fmt rgb24 -s {WIDTH}x{HEIGHT} -r 30 -i -".split()
    pictures = b"".join(map(picture, range(frames)))
    subprocess.run([*raw, *options, path], input=pictures, check=True, timeout=120)
    return path


class NetworkCamera:
    """Serves one client at a time, with HTTP Basic authentication."""

    PASSWORD = "s3cr/et"

    def __init__(self, scheme):
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.host = f"127.0.0.1:{self.listener.getsockname()[1]}"
        self.url = f"{scheme}://me:s3cr%2Fet@{self.host}/live"
        self.connections = 0
        # If set, this many frames are sent together when `freeze` is clear, and then no more.
        self.burst = 0
        self.hang_up, self.freeze, self.closed = (threading.Event() for _ in range(3))
        self.thread = threading.Thread(target=self.run)

    def __enter__(self):
        self.thread.start()
        return self

    def __exit__(self, *_):
        self.closed.set()
        self.listener.shutdown(socket.SHUT_RDWR)
        self.thread.join()
        self.listener.close()

    def run(self):
        while not self.closed.is_set():
            try:
                with self.listener.accept()[0] as client, client.makefile("rb") as requests:
                    client.settimeout(40)
                    self.connections += 1
                    self.serve(client, requests)
            except OSError:
                pass

    def read_request(self, requests):
        """Returns the request's text, and whether it has the password."""
        text = b"".join(iter(lambda: requests.readline().rstrip() + b"\n", b"\n")).decode()
        if not text:
            raise OSError("the client has gone")
        return text, base64.b64encode(f"me:{self.PASSWORD}".encode()).decode() in text

    def play(self, client, frames):
        """Sends 30 frames a second."""
        self.hang_up.clear()
        if self.burst:
            while self.freeze.is_set() and not self.closed.wait(0.01):
                pass
            client.sendall(b"".join(itertools.islice(frames, self.burst)))
            self.closed.wait()
        for frame in frames:
            if self.closed.wait(1 / 30) or self.hang_up.is_set():
                return
            if not self.freeze.is_set():
                client.sendall(frame)


class MjpegCamera(NetworkCamera):
    def __init__(self, folder):
        super().__init__("http")
        film = make_film(folder / "stream.mjpeg", "-q:v", "3").read_bytes()
        self.jpegs = re.findall(b"\xff\xd8.*?\xff\xd9", film, re.S)

    def serve(self, client, requests):
        if not self.read_request(requests)[1]:
            client.sendall(b'HTTP/1.0 401 No\r\nWWW-Authenticate: Basic realm="x"\r\n\r\n')
            return
        kind = b"multipart/x-mixed-replace; boundary=frame"
        client.sendall(b"HTTP/1.0 200 OK\r\nContent-Type: %b\r\n\r\n" % kind)
        part = b"--frame\r\nContent-Type: image/jpeg\r\nContent-Length: %d\r\n\r\n%b\r\n"
        self.play(client, (part % (len(jpeg), jpeg) for jpeg in self.jpegs * 60))


class RtspCamera(NetworkCamera):
    """H.264 in RTP packets (RFC 6184), interleaved in the RTSP connection (RFC 2326)."""

    SDP = "v=0\r\ns=x\r\nm=video 0 RTP/AVP 96\r\na=rtpmap:96 H264/90000\r\na=control:video\r\n"

    def __init__(self, folder):
        super().__init__("rtsp")
        options = ["-pix_fmt", "yuv420p", "-bf", "0", "-g", "15", "-crf", "15"]
        film = make_film(folder / "stream.h264", *options).read_bytes()
        self.units = re.split(b"\0?\0\0\1", film)[1:]

    def serve(self, client, requests):
        while True:
            text, allowed = self.read_request(requests)
            body = self.SDP if allowed and text.startswith("DESCRIBE") else ""
            lines = [
                "RTSP/1.0 200 OK" if allowed else "RTSP/1.0 401 Unauthorized",
                re.search("CSeq: .*", text)[0],
                "Session: 1" if allowed else 'WWW-Authenticate: Basic realm="x"',
                "Transport: RTP/AVP/TCP;unicast;interleaved=0-1",
                f"Content-Length: {len(body)}",
            ]
            client.sendall("\r\n".join([*lines, "", body]).encode())
            if allowed and text.startswith("PLAY"):
                self.play(client, self.frames())
                return

    def frames(self):
        frame, number = b"", 0
        for sequence, unit in enumerate(self.units * 60):
            is_picture = unit[0] & 31 in (1, 5)
            rtp = struct.pack("!BBHII", 0x80, 96 | is_picture << 7, sequence, 3000 * number, 1)
            frame += struct.pack("!cBH", b"$", 0, len(rtp + unit)) + rtp + unit
            if is_picture:
                yield frame
                frame, number = b"", number + 1
