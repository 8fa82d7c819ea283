import type { DescMessage, MessageInitShape, MessageShape } from "@bufbuild/protobuf";

import { CalibrationService } from "../gen/blinktrack/v1/calibration_service_pb";
import { ConfigService } from "../gen/blinktrack/v1/config_service_pb";
import { DeviceService } from "../gen/blinktrack/v1/device_service_pb";
import { TrackingService } from "../gen/blinktrack/v1/tracking_service_pb";
import { type Method, RpcError, Tunnel, UNAVAILABLE } from "./tunnel";

const FIRST_RETRY_MS = 250;
const LAST_RETRY_MS = 2000;

export const tunnel = new Tunnel();
export const rpc = {
  ...TrackingService.method,
  ...DeviceService.method,
  ...CalibrationService.method,
  ...ConfigService.method,
};

/**
 * Streams until the signal, across outages, at each of which `onLoss` is called. Samples are taken no
 * faster than they can be drawn, and so not at all by a hidden tab.
 */
export async function follow<I extends DescMessage, O extends DescMessage>(
  method: Method<I, O>,
  request: MessageInitShape<I>,
  onResponse: (response: MessageShape<O>) => void,
  signal: AbortSignal,
  onLoss?: () => void,
): Promise<void> {
  const paced = method.name.startsWith("Stream");
  for (let wait = FIRST_RETRY_MS; !signal.aborted; wait = Math.min(LAST_RETRY_MS, 2 * wait)) {
    const take = async (response: MessageShape<O>): Promise<void> => {
      wait = FIRST_RETRY_MS;
      onResponse(response);
      if (paced) await new Promise(requestAnimationFrame);
    };
    await tunnel.stream(method, request, take, signal).catch((error: unknown) => {
      if (!(error instanceof RpcError && error.code === UNAVAILABLE)) throw error;
    });
    if (signal.aborted) return;
    onLoss?.();
    await new Promise((resolve) => setTimeout(resolve, wait));
  }
}
