"""A wire log of a C120 that sees pen 2 of the round-robin schedule make two strokes."""

CONFIG = 'device = [{ id = "left", type = "c120" }]\nwall = [{ id = "wall" }]\n'
POSITIONS = [(71 / 355, 58 / 290), (85 / 355, 145 / 290)]


def packet(counter, pixel):
    runs = []
    if pixel:
        x, y = 2 * pixel[0] + 80, pixel[1] + 12
        runs = [byte for row in (y - 1, y, y + 1) for byte in (row, x - 3, x + 3, 0)]
    trailer = [0x36, 0, 0x36 ^ counter ^ 0x0F, counter, 0, 0, 0, 8 + len(runs)]
    return bytes([0x36, 0, 0x36 ^ counter ^ 0xAA, counter, *runs, *trailer])


def write_log(folder):
    """The frame counter wraps in the first stroke. The second stroke lasts to the log's end."""
    lines = []
    for frame in range(100, 500):
        pixel = (71, 58) if 230 <= frame < 340 else (85, 145) if frame >= 420 else None
        lit = frame % 256 % 10 == 2
        lines.append(f"{frame / 120:.6f} left data {packet(frame % 256, lit and pixel).hex()}\n")
    (folder / "wire.log").write_text("".join(lines))
    return folder / "wire.log"
