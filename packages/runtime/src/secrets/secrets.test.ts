import { expect, test } from "vitest";
import { errorOfStatus } from "../transport/dubbo/wire/status.js";
import { readStatus } from "../transport/triple/wire/status.js";
import { maskSecrets, withoutSecrets } from "./secrets.js";

test("settings that only sound like secrets stay", () => {
  const settings = new Map(
    Object.entries({
      token: "t",
      methods: "getSecret,resetPassword",
      "resetPassword.timeout": "5",
      docs: "https://wiki:8080/team@shop",
      mock: "{not json",
    }),
  );
  expect(withoutSecrets(settings)).toEqual(settings);
});

test("a failure that Java words does not repeat a password", () => {
  const text = (secret: string) =>
    `url: dubbo://h:1/a.S?auth=true&password=${secret}&side=provider, attachments={authorization=Basic ${secret}, a=1}`;
  expect(errorOfStatus(70, text("hunter2")).message).toBe(`the provider answered with status 70: ${text("***")}`);
  expect(readStatus({ "grpc-status": "2", "grpc-message": text("hunter2") })?.message).toBe(text("***"));
});

test.each(["://a:", "secret", "a", "authorization=a"])("a long run of %j holds no secret", (piece) => {
  const text = piece.repeat(200_000);
  expect(withoutSecrets([["key", text]]).size).toBe(1);
  expect(maskSecrets(text) === text).toBe(true);
});
