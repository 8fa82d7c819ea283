/** The entry for web pages. It needs no other package, and the server has it at /blinktrack.js. */
export { offAxisProjection } from "../projection.js";
export { call, RpcError, stream, type ServerOptions } from "./connect.js";
export { dispatchPens, type PenOptions } from "./pens.js";
