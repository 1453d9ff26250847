export { type Certificates, type Identity, makeCertificates } from "./certificates.js";
export { eventually } from "./eventually.js";
export { freePort } from "./free-port.js";
export { compileSuite } from "./java/compile.js";
export { classPathOf } from "./java/maven.js";
export { type Peer, PeerError, type PeerOptions, startPeer } from "./java/peer.js";
export { DUBBO_VERSIONS, type DubboVersion } from "./java/suite.js";
export { type Ensemble, startZooKeeper, startZooKeeperEnsemble, type ZooKeeper } from "./java/zookeeper.js";
export { run } from "./run.js";
