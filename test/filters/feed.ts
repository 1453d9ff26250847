import { defineService, defineTypes } from "@dubbo-ts/runtime/codegen-v1";

export const Feed = defineService(defineTypes({}), {
  name: "test.Feed",
  methods: { follow: { params: { topic: "String" }, returns: "String", stream: "server" } },
});
