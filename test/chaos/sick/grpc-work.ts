const same = (bytes: Buffer): Buffer => bytes;

/** One unary gRPC method whose messages are plain bytes. */
export const GRPC_WORK = {
  run: {
    path: "/chaos.Work/Run",
    requestStream: false,
    responseStream: false,
    requestSerialize: same,
    requestDeserialize: same,
    responseSerialize: same,
    responseDeserialize: same,
  },
};
