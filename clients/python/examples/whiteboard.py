"""A shared whiteboard with a colour for each pen. F11 fills the screen, and C clears it."""

import colorsys
import queue
import threading
import tkinter as tk

import blinktrack

MOST_SEGMENTS = 20_000


def colour_of(pen: int) -> str:
    red, green, blue = colorsys.hsv_to_rgb(pen * 0.382 % 1, 0.85, 0.8)
    return f"#{int(255 * red):02x}{int(255 * green):02x}{int(255 * blue):02x}"


class Whiteboard(tk.Canvas):
    def __init__(self, window: tk.Tk) -> None:
        super().__init__(window, width=1280, height=720, background="white")
        self.pack(fill="both", expand=True)
        self.events: queue.SimpleQueue[blinktrack.PointerEvent] = queue.SimpleQueue()
        self.tips: dict[tuple[str, int], tuple[float, float]] = {}

    def listen(self, client: blinktrack.Client) -> None:
        for event in client.pointer_events(smoothing=blinktrack.Smoothing()):
            self.events.put(event)

    def draw(self) -> None:
        for _ in range(self.events.qsize()):
            event = self.events.get()
            pen = (event.header.source, event.pointer.id)
            tip = (event.pointer.x * self.winfo_width(), event.pointer.y * self.winfo_height())
            if event.kind == "move":
                colour = colour_of(event.pointer.id)
                line = self.create_line(self.tips[pen], tip, fill=colour, width=4, capstyle="round")
                self.delete(line - MOST_SEGMENTS)
            self.tips[pen] = tip
        self.after(16, self.draw)


def main() -> None:
    window = tk.Tk()
    window.title("blinktrack whiteboard")
    board = Whiteboard(window)
    window.bind("c", lambda _: board.delete("all"))
    window.bind(
        "<F11>", lambda _: window.attributes("-fullscreen", not window.attributes("-fullscreen"))
    )
    with blinktrack.Client() as client:
        threading.Thread(target=board.listen, args=(client,), daemon=True).start()
        board.draw()
        window.mainloop()


if __name__ == "__main__":
    main()
