import type { MessageInitShape } from "@bufbuild/protobuf";

import type {
  CalibrateRequestSchema,
  CalibrateResponse,
  Steer,
} from "../gen/blinktrack/v1/calibration_service_pb";
import { rpc, tunnel } from "../rpc/server";
import { Problem } from "../ui/dom";

/** One source's guided calibration. Nothing is saved until the person says so. */
export class Session {
  readonly problem = new Problem();
  /** The last that was heard, which stays when the calibration is saved. */
  state?: CalibrateResponse;
  #call?: AbortController;

  constructor(
    private readonly source: string,
    signal: AbortSignal,
    private readonly onChange: () => void,
  ) {
    signal.addEventListener("abort", () => this.cancel());
  }

  get running(): boolean {
    return this.#call !== undefined;
  }

  async start(
    request: Pick<
      MessageInitShape<typeof CalibrateRequestSchema>,
      "procedure" | "targets" | "display"
    >,
  ): Promise<void> {
    if (this.#call) return;
    const { signal } = (this.#call = new AbortController());
    const show = (state?: CalibrateResponse): void => {
      this.state = state;
      this.onChange();
    };
    show();
    const { procedure, targets, display } = request;
    await this.problem.guard(
      tunnel.stream(
        rpc.calibrate,
        { procedure, targets, display, source: this.source, review: true },
        show,
        signal,
      ),
    );
    this.#call = undefined;
    show(signal.aborted || this.problem.element.textContent ? undefined : this.state);
  }

  steer(steer: Steer, step = 0): Promise<void> {
    return this.problem.guard(
      tunnel.call(rpc.steerCalibration, { source: this.source, steer, step }),
    );
  }

  cancel(): void {
    this.#call?.abort();
  }
}

export function savedText({ file }: CalibrateResponse): string {
  return file
    ? `Saved as ${file}, and in force.`
    : "Saved, and in force until the server stops: it has no state folder.";
}
