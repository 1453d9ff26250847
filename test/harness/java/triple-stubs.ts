import { basename } from "node:path";
import type { DescFile, DescMessage, DescMethod, DescService } from "@bufbuild/protobuf";

const IMPORTS = [
  "dubbots.peer.TripleStub",
  "java.util.concurrent.CompletableFuture",
  "org.apache.dubbo.common.stream.StreamObserver",
  "org.apache.dubbo.rpc.model.MethodDescriptor.RpcType",
  "org.apache.dubbo.rpc.model.StubMethodDescriptor",
  "org.apache.dubbo.rpc.stub.*",
];

const RPC_TYPES = {
  unary: "UNARY",
  server_streaming: "SERVER_STREAM",
  client_streaming: "CLIENT_STREAM",
  bidi_streaming: "BI_STREAM",
};

/**
 * Java sources, by path, for a service `X`: the interface `X`, and `DubboXTriple` with `XStub` and `XImplBase`. They
 * have the shape of the stubs inside Dubbo's own jar, so calls take its native stub path.
 */
export function tripleStubsOf(service: DescService): Map<string, string> {
  const { name, file } = service;
  const javaPackage = packageOf(file);
  const head = `package ${javaPackage};\n${IMPORTS.map((type) => `import ${type};`).join("\n")}\n`;
  const methods = service.methods.map(partsOf);
  const all = (part: keyof MethodParts, separator = "\n"): string =>
    methods.map((method) => method[part]).join(separator);

  const api = `${head}
public interface ${name} extends org.apache.dubbo.rpc.model.DubboStub {
  String JAVA_SERVICE_NAME = "${javaPackage}.${name}";
  String SERVICE_NAME = "${service.typeName}";
  ${all("declaration")}
}`;
  const stubs = `${head}
public final class Dubbo${name}Triple {
  public static final String SERVICE_NAME = ${name}.SERVICE_NAME;
  private static final TripleStub<${name}> STUB =
      new TripleStub<>(${name}.class, SERVICE_NAME, ${outerClassOf(file)}.getDescriptor(), ${name}Stub::new);
  ${all("descriptor")}

  public record ${name}Stub(org.apache.dubbo.rpc.Invoker<?> invoker)
      implements ${name}, org.apache.dubbo.rpc.service.Destroyable {
    public void $destroy() { invoker.destroy(); }
    ${all("client")}
  }

  public abstract static class ${name}ImplBase implements ${name}, org.apache.dubbo.rpc.ServerService<${name}> {
    public org.apache.dubbo.rpc.model.ServiceDescriptor getServiceDescriptor() { return STUB.descriptor; }
    public org.apache.dubbo.rpc.Invoker<${name}> getInvoker(org.apache.dubbo.common.URL url) {
      java.util.Map<String, StubMethodHandler<?, ?>> handlers = new java.util.HashMap<>();
      ${all("handler")}
      return STUB.invoker(this, url, handlers);
    }
    ${all("server")}
  }
}`;
  const folder = javaPackage.replaceAll(".", "/");
  return new Map([
    [`${folder}/${name}.java`, api],
    [`${folder}/Dubbo${name}Triple.java`, stubs],
  ]);
}

type MethodParts = Record<"declaration" | "descriptor" | "client" | "server" | "handler", string>;

function partsOf({ name, localName: method, methodKind, input, output }: DescMethod): MethodParts {
  const [request, response] = [classOf(input), classOf(output)];
  const prototypes = `${request}.getDefaultInstance(), ${response}.getDefaultInstance()`;
  const descriptor = `private static final StubMethodDescriptor ${method}Method =
      STUB.addMethod("${name}", RpcType.${RPC_TYPES[methodKind]}, ${prototypes});`;
  const handler = (kind: string): string =>
    `handlers.put("${name}", new ${kind}MethodHandler<${request}, ${response}>(this::${method}));`;
  const refusal = `{ throw STUB.unimplemented("${name}"); }`;
  const observed = `void ${method}(${request} request, StreamObserver<${response}> responses)`;

  if (methodKind === "unary") {
    const blocking = `${response} ${method}(${request} request)`;
    const future = `CompletableFuture<${response}> ${method}Async(${request} request)`;
    return {
      declaration: `${blocking}; ${future};`,
      descriptor: `${descriptor}
        private static final StubMethodDescriptor ${method}Future = TripleStub.asFuture("${name}", ${prototypes});`,
      client: `public ${blocking} { return StubInvocationUtil.unaryCall(invoker, ${method}Method, request); }
        public ${future} { return StubInvocationUtil.unaryCall(invoker, ${method}Future, request); }`,
      server: `public ${blocking} ${refusal}
        public ${future} { return CompletableFuture.completedFuture(${method}(request)); }
        public ${observed} { TripleStub.reply(${method}Async(request), responses); }`,
      handler: handler("UnaryStub"),
    };
  }

  const takesOne = methodKind === "server_streaming";
  const signature = takesOne ? observed : `StreamObserver<${request}> ${method}(StreamObserver<${response}> responses)`;
  const call = takesOne
    ? `StubInvocationUtil.serverStreamCall(invoker, ${method}Method, request, responses)`
    : `return StubInvocationUtil.biOrClientStreamCall(invoker, ${method}Method, responses)`;
  return {
    declaration: `${signature};`,
    descriptor,
    client: `public ${signature} { ${call}; }`,
    server: `public ${signature} ${refusal}`,
    handler: handler(takesOne ? "ServerStream" : "BiStream"),
  };
}

function packageOf({ proto }: DescFile): string {
  return proto.options?.javaPackage || proto.package;
}

function classOf({ name, parent, file }: DescMessage): string {
  if (parent) return `${classOf(parent)}.${name}`;
  return `${file.proto.options?.javaMultipleFiles ? packageOf(file) : outerClassOf(file)}.${name}`;
}

/** The class that protoc writes for a file as a whole. */
function outerClassOf(file: DescFile): string {
  const derived = basename(file.name).replaceAll(/(?:^|[^a-z\d]+|(?<=\d))([a-z])/gi, (_, first) => first.toUpperCase());
  const clashes = [...file.messages, ...file.enums, ...file.services].some(({ name }) => name === derived);
  return `${packageOf(file)}.${file.proto.options?.javaOuterClassname || derived + (clashes ? "OuterClass" : "")}`;
}
