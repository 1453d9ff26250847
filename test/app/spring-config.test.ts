// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are Spring's placeholders
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { createApp } from "@dubbo-ts/runtime";
import { loadConfig } from "@dubbo-ts/runtime/config";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { Echo, recorder, serve, testApp } from "./fixture.js";

/** Writes the files, and loads the first `count` of them. */
function load(contents, { count = 1, env = {} } = {}) {
  const folder = mkdtempSync(join(tmpdir(), "spring "));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const files = Object.entries(contents).map(([name, content]) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  });
  const log = recorder();
  const { logger, ...options } = loadConfig({
    files: files.slice(0, count),
    env,
    defaults: { name: "app", logger: log },
  });
  createApp(options);
  return { options, warnings: log.lines.map(({ message }) => message.replace(`${folder}/`, "")) };
}

const beans = (
  body: string,
  namespace = "http://dubbo.apache.org/schema/dubbo",
) => `<?xml version="1.0" encoding="UTF-8"?>
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:dubbo="${namespace}" xmlns:context="urn:context">
${body}
</beans>`;

test.each(["http://dubbo.apache.org/schema/dubbo", "http://code.alibabatech.com/schema/dubbo"])(
  "every element in %s",
  (uri) => {
    const xml = `<dubbo:application name="shop" owner="ann"><dubbo:parameter key="qos.enable" value="true"/></dubbo:application>
    <dubbo:registry id="sh" protocol="zookeeper" address="127.0.0.2:2181"/>
    <dubbo:registry address="zookeeper://127.0.0.3:2181"><dubbo:parameter key="session" value="5000"/></dubbo:registry>
    <dubbo:protocol id="main" name="dubbo" port="20881" threads="50"/>
    <dubbo:consumer check="false" timeout="3000"/>
    <dubbo:provider token="true" default="true">
      <dubbo:service interface="a.Inner" ref="inner" registry="N/A"/>
    </dubbo:provider>
    <bean id="orders" class="a.OrdersImpl"/>
    <dubbo:service interface="a.Orders" ref="orders" version="1.10" protocol="main" registry="sh">
      <dubbo:method name="place" retries="0" executes="5"/>
    </dubbo:service>
    <dubbo:reference id="users" interface="a.B.users" group="east">
      <dubbo:parameter key="a.b" value="&lt;c"/>
      <dubbo:method name="hash" timeout="50"><dubbo:parameter key="x" value="y"/></dubbo:method>
    </dubbo:reference>`;
    expect(load({ "dubbo.xml": beans(xml, uri) })).toEqual({
      warnings: [],
      options: {
        name: "shop",
        qos: true,
        registries: {
          sh: { address: "zookeeper://127.0.0.2:2181" },
          default: { address: "zookeeper://127.0.0.3:2181?session=5000" },
        },
        server: { port: 20881 },
        protocols: ["dubbo"],
        consumer: { check: false, timeoutMs: 3000 },
        provider: { token: true, protocol: ["dubbo"] },
        services: {
          "a.Inner": { register: false },
          "a.Orders": {
            version: "1.10",
            protocol: ["dubbo"],
            registry: "sh",
            methods: { place: { retries: 0, parameters: { executes: "5" } } },
          },
        },
        references: {
          "a.B.users": {
            group: "east",
            parameters: { "a.b": "<c" },
            methods: { hash: { timeoutMs: 50, parameters: { x: "y" } } },
          },
        },
      },
    });
  },
);

test("a reference configures consume()", async () => {
  const { url } = await serve({}, {}, { version: "1.0.0" });
  const { options } = load({ "c.xml": beans(`<dubbo:reference interface="test.Echo" version="1.0.0" url="${url}"/>`) });
  expect(await testApp(options).consume(Echo).echo("hi")).toBe("hi");
});

test("imports, placeholder files and profiles are followed, each file once", () => {
  const { options, warnings } = load(
    {
      "resources/spring/main.xml": beans(`<import resource="parts/dubbo-*.xml"/>
        <context:property-placeholder location="classpath:a.properties, classpath:none.properties"/>
        <bean class="org.springframework.beans.factory.config.PropertyPlaceholderConfigurer">
          <property name="locations"><list><value>classpath*:conf/b.properties</value></list></property>
        </bean>
        <import resource="http://ann:secret@example.invalid/x.xml"/>
        <beans profile="dev test"><dubbo:consumer retries="7"/></beans>
        <beans profile="prod"><import resource="classpath:spring/\${region}.xml"/></beans>`),
      "resources/spring/parts/dubbo-a.xml": beans(`<import resource="../main.xml"/>
        <d:reference xmlns:d="http://dubbo.apache.org/schema/dubbo" interface="\${api}.S" version="\${v}" timeout="\${T:9}"/>
        <x:reference xmlns:x="urn:other" interface="a.Other" version="1"/>`),
      "resources/spring/east.xml": beans('<dubbo:consumer retries="1"/>'),
      "resources/a.properties": "api=com.acme\nv=1\ndubbo.protocol.port=1234",
      "resources/conf/b.properties": "region=east",
    },
    { env: { SPRING_PROFILES_ACTIVE: "prod", v: "2" } },
  );
  expect(options).toEqual({
    name: "app",
    consumer: { retries: 1 },
    references: { "com.acme.S": { version: "2", timeoutMs: 9 } },
  });
  expect(warnings).toEqual([
    "resources/spring/main.xml:4: classpath:none.properties is not found beside this file, and is left out",
    "resources/spring/main.xml:8: http://example.invalid/x.xml is not found beside this file, and is left out",
  ]);
});

test("several defaults hold for their own services, and several elements for one interface give what they agree on", () => {
  const { options, warnings } = load({
    "d.xml": beans(`<dubbo:consumer id="slow" timeout="9000" default="false"/><dubbo:consumer timeout="100" group="g"/>
      <dubbo:reference interface="a.Reports" consumer="slow"/>
      <dubbo:reference interface="a.Users" version="1" retries="0"/>
      <dubbo:reference interface="a.Users" version="2" retries="0"/>`),
  });
  expect(options).toEqual({
    name: "app",
    references: { "a.Reports": { timeoutMs: 9000 }, "a.Users": { timeoutMs: 100, group: "g", retries: 0 } },
  });
  expect(warnings).toEqual([
    "d.xml:6: 2 <dubbo:reference> elements for a.Users differ in version; give these to consume()",
  ]);
});

test("defaults that enclose services hold for no others", () => {
  const xml = `<dubbo:provider group="inner"><dubbo:service interface="a.In"/></dubbo:provider>
    <dubbo:service interface="a.Out" version="1"/>
    <dubbo:consumer group="inner"><dubbo:reference interface="a.In"/></dubbo:consumer>
    <dubbo:consumer retries="1"/>
    <dubbo:reference interface="a.Out"/>`;
  expect(load({ "d.xml": beans(xml) }).options).toEqual({
    name: "app",
    services: { "a.In": { group: "inner" }, "a.Out": { version: "1" } },
    references: { "a.In": { group: "inner" }, "a.Out": { retries: 1 } },
  });
});

test("a blank attribute, and a default of the first schema, set nothing", () => {
  const xml = `<dubbo:consumer group="g" version="2" timeout="50">
      <dubbo:reference interface="a.S" group=" " version="0.0.0" timeout="0" async="false"/>
    </dubbo:consumer>
    <dubbo:service interface="a.S" delay="0" registry="n/a"/>`;
  expect(load({ "d.xml": beans(xml) })).toEqual({
    warnings: [],
    options: {
      name: "app",
      references: { "a.S": { group: "g", version: "2", timeoutMs: 50 } },
      services: { "a.S": { register: false } },
    },
  });
});

test("a hidden parameter gets the dot that keeps it out of the registry", () => {
  const xml = `<dubbo:service interface="a.S">
    <dubbo:parameter key="secretAccessKey" value="hush" hide="true"/><dubbo:parameter key="a" value="b" hide="false"/>
  </dubbo:service>`;
  expect(load({ "d.xml": beans(xml) }).options.services).toEqual({
    "a.S": { parameters: { ".secretAccessKey": "hush", a: "b" } },
  });
});

test("defaults that are named and not found get a warning, and no others take their place", () => {
  const xml = `<dubbo:consumer id="a" group="a"/><dubbo:consumer id="b" group="b"/>
    <dubbo:reference interface="a.S" consumer="slow" retries="0"/>`;
  expect(load({ "d.xml": beans(xml) })).toEqual({
    warnings: ['d.xml:4: there is no <dubbo:consumer id="slow"> in this file or in those that it imports'],
    options: { name: "app", references: { "a.S": { retries: 0 } } },
  });
});

test("faults name the file and the line, and quote no password", () => {
  expect(() => load({ "d.xml": beans('\n<dubbo:consumer timeout="soon"/>') })).toThrow(
    /d\.xml:4: <dubbo:consumer> timeout: expected/,
  );
  expect(() => load({ "d.xml": beans('<dubbo:registry password="a&secret"/>') })).toThrow(
    /d\.xml: [^\n]*\(line 3, column \d+\)$/,
  );
  expect(() => load({ "pom.xml": "<project/>" })).toThrow("pom.xml:1: expected Spring's <beans>, got <project>");
  expect(load({ "d.xml": beans('<dubbo:consumer timeot="1"/><dubbo:service ref="a"/>') }).warnings).toEqual([
    "d.xml:3: <dubbo:service> names no interface, and is left out",
    "d.xml:3: <dubbo:consumer> timeot: unknown key; did you mean timeout?",
  ]);
});

test("no entity is read, from a file or from the document", () => {
  const body = (name: string) => `<beans><dubbo:application name="${name}"/></beans>`;
  for (const declaration of ['SYSTEM "secret.txt"', '"inner"']) {
    const xml = `<!DOCTYPE beans [<!ENTITY e ${declaration}>]>${body("&e;")}`;
    expect(() => load({ "d.xml": xml, "secret.txt": "secret" })).toThrow(/d\.xml: Named entity isn't defined: &e;/);
  }
  expect(load({ "d.xml": `<!DOCTYPE beans SYSTEM "none.dtd">${body("old")}` }).options.name).toBe("old");
});

test("a damaged file loads, or fails with its name", () => {
  const whole = beans(
    '<dubbo:reference interface="a.S" version="${v:1}"><dubbo:method name="m" timeout="5"/></dubbo:reference>',
  );
  fc.assert(
    fc.property(
      fc.nat(whole.length),
      fc.nat(6),
      fc.constantFrom("", "<", '"', "&", "${", "__proto__"),
      (at, cut, text) => {
        try {
          load({ "d.xml": whole.slice(0, at) + text + whole.slice(at + cut) });
        } catch (error) {
          expect(error.message).toMatch(/d\.xml|^createApp: references/);
        }
      },
    ),
    { seed: 16, numRuns: 150 },
  );
});

test("spring.dubbo.* is read in both starters' forms, below dubbo.*", () => {
  const full =
    "spring.dubbo.application.name=old\nspring.dubbo.consumer.retries=1\nspring.dubbo.scan=a\ndubbo.consumer.timeout=5";
  const env = { SPRING_DUBBO_CONSUMER_RETRIES: "4" };
  expect(load({ "a.properties": `${full}\nspring.dubbo.consumer.timeout=6` }, { env })).toEqual({
    options: { name: "old", consumer: { retries: 4, timeoutMs: 5 } },
    warnings: [],
  });
  const short =
    "spring.dubbo: { appname: old, registry: zookeeper://127.0.0.2:2181, protocol: dubbo, port: 20801, server: true, version: '2' }";
  expect(load({ "a.yml": short })).toMatchObject({
    options: {
      name: "old",
      registries: { default: { address: "zookeeper://127.0.0.2:2181" } },
      server: { port: 20801 },
      provider: { version: "2" },
    },
    warnings: [],
  });
});

test.each([
  ...["off", "No", "0", "FALSE"].map((word) => [word, false]),
  ...["on", "YES", "1"].map((word) => [word, true]),
])("%s is %s, where a boolean is wanted", (word, value) => {
  const { options } = load({ "a.yml": `dubbo.consumer: { check: ${word}, group: ${word}, validation: ${word} }` });
  expect(options.consumer).toEqual({ check: value, group: word, parameters: { validation: `${value}` } });
});

test("token: off is no token", () => {
  expect(load({ "a.yml": "dubbo.provider.token: off" }).options.provider).toEqual({ token: false });
});

test("a key that feeds a placeholder gets no warning, and no suggestion is the key itself", () => {
  const { options, warnings } = load({
    "a.properties": [
      "dubbo.zk.host=127.0.0.2",
      "dubbo.registry.address=zookeeper://${dubbo.zk.host:x}:2181",
      "dubbo.service.version=1.0.0",
      "demo.version=${dubbo.service.version}",
      "dubbo.reference.check=false",
      "dubbo.reference.nothing=1",
      "dubbo.unused=1",
    ].join("\n"),
  });
  expect([options.consumer, options.provider]).toEqual([{ check: false }, undefined]);
  expect(warnings).toEqual([
    "a.properties: dubbo.reference.nothing: unknown key",
    "a.properties: dubbo.unused: unknown key",
  ]);
});
