// A stock Connect client, with JSON and then with binary messages. Usage: connect.mjs URL TOKEN.
import { Code, createClient } from "@connectrpc/connect";
import { createConnectTransport } from "@connectrpc/connect-web";
import { DeviceService, TrackingService } from "blinktrack";

const [baseUrl, token] = process.argv.slice(2);
const options = { headers: { Authorization: `Bearer ${token}` } };
const codeOf = (call) => call.catch((error) => Code[error.code]);
const first = async (stream) => (await stream[Symbol.asyncIterator]().next()).value;

for (const useBinaryFormat of [false, true]) {
  const transport = createConnectTransport({ baseUrl, useBinaryFormat });
  const tracking = createClient(TrackingService, transport);
  const { devices } = await createClient(DeviceService, transport).listDevices({}, options);
  console.log(
    devices.map(({ id }) => id).join(),
    (await first(tracking.streamPointers({}, options))).frames[0].header.source,
    await codeOf(tracking.recenter({}, options)),
    await codeOf(first(tracking.streamPoses({ sources: ["absent"] }, options))),
  );
}
process.exit();
