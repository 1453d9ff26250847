/** The TypeScript side of test/java/suites/matrix's `Cases`. A case is named after its method, with an optional remark. */
import { JavaException } from "@dubbo-ts/runtime";
import {
  Model_BusinessException,
  Model_BusinessExceptionWithCode,
  Model_StockException,
} from "../../gen/matrix/index.js";

export const MODEL = "org.example.matrix.Model$";

const item = (sku: number) => ({ sku: BigInt(sku), name: `item ${sku}` });
const moment = "2024-02-29T10:15:30.123456789";
const dog = { $class: `${MODEL}Dog`, name: "Rex", tricks: 3 };
const cat = { $class: `${MODEL}Cat`, name: "Tom", lives: 9n, weight: 4 };
const favourite = item(1);
const point = { x: 1, y: 2n, tags: ["a"] };
const line = { from: point, to: point, color: "RED" };

const links: unknown[] = [];
const node = { name: "a", next: { name: null, next: {}, links }, links };
node.next.next = node;
links.push(node.next, node);

const primitives = { aByte: -1, aShort: 300, anInt: 70_000, aDouble: 1e-300 };
const references = {
  boxedShort: 1,
  boxedFloat: 0.3,
  boxedChar: "中",
  string: "s",
  bytes: Uint8Array.of(1),
  bigDecimal: "0.10",
  date: new Date(1),
  sqlDate: new Date(2),
  sqlTimestamp: new Date(3),
  localDateTime: "2024-02-29T00:00:00",
  color: "GREEN",
  shortList: [1],
  longSet: [1n],
  floatMap: { a: 0.1 },
  any: 1n,
};
const allAs = (fields: object, value: unknown) => Object.fromEntries(Object.keys(fields).map((key) => [key, value]));

export const VALUES: Readonly<Record<string, unknown>> = {
  aBoolean: true,
  aByte: -128,
  aShort: 32767,
  anInt: -(2 ** 31),
  "aLong small": 1n,
  "aLong largest": 2n ** 63n - 1n,
  aFloat: 0.1,
  "aDouble whole": 2,
  "aDouble thousandths": 0.009,
  "aDouble NaN": Number.NaN,
  aChar: "中",
  boxedByte: 7,
  boxedShort: -300,
  boxedLong: -(2n ** 63n),
  "boxedLong null": null,
  boxedFloat: 3.4028235e38,
  boxedChar: "x",
  string: "é中😀\0",
  "string empty": "",
  "string null": null,
  "string in chunks": `${"a".repeat(0x7fff)}😀${"中".repeat(33_000)}`,
  uuid: "f23e4567-e89b-12d3-a456-026614174000",
  locale: "en_US",
  bigDecimal: "-12345678901234567890.50",
  "bigDecimal exponent": "1E+3",
  bigInteger: -(2n ** 127n),
  "bigInteger zero": 0n,

  date: new Date(-1),
  "date whole minute": new Date(1_700_000_040_000),
  "date holding a Timestamp": new Date(5),
  sqlDate: new Date(86_400_000),
  sqlTime: new Date(1000),
  sqlTimestamp: new Date(1_700_000_000_123),
  localDate: "-0044-03-15",
  localTime: "10:15:00",
  localDateTime: moment,
  offsetTime: "01:02:03-03:30",
  offsetDateTime: `${moment}Z`,
  zonedDateTime: `${moment}+08:00[Asia/Shanghai]`,
  "zonedDateTime repeated hour": "2024-10-27T02:30:00+01:00[Europe/Paris]",
  instant: "1969-12-31T23:59:59.000000001Z",
  "instant largest": "+1000000000-12-31T23:59:59.999999999Z",
  duration: "PT-1M-30.5S",
  period: "P1Y-2M3D",
  year: "2024",
  yearMonth: "2024-02",
  monthDay: "--02-29",
  zoneId: "Europe/Paris",
  "zoneId offset": "+08:00",
  zoneOffset: "+05:45",

  bytes: Uint8Array.of(0, 255),
  "bytes in chunks": new Uint8Array(70_000).fill(7),
  chars: "a中",
  booleans: [true, false],
  shorts: [1, -300],
  longs: [1n, -(2n ** 63n)],
  floats: [0.1, 2],
  intGrid: [[1], [], null],
  strings: ["a", null],
  boxedLongs: [1n, null],
  items: [item(1), item(2)],
  longList: [1n, null, 3n, 4n, 5n, 6n, 7n, 8n],
  "longList empty": [],
  "longList unmodifiable": [1n],
  "longList Arrays.asList": [1n],
  doubleCollection: [1, 2.5],
  colorSet: ["GREEN"],
  "colorSet EnumSet": ["RED"],
  enumSet: ["RED", "GREEN"],
  "enumSet empty": [],
  sortedSet: ["a", "b"],
  deque: [2, 1],
  listOfSets: [[1n], []],
  listOfArrays: [[1, "a"]],
  stringMap: { a: 1n, ["__proto__"]: null },
  enumMap: { RED: [item(1)], GREEN: [] },
  toEnumMap: { GREEN: 1n },
  properties: { text: "a", number: 1n },
  longMap: new Map([
    [1n, "a"],
    [null, "b"],
  ]),
  sortedMap: { a: 1, b: 2 },
  itemMap: new Map([[item(1), "1.0"]]),

  color: "RED",
  "color with a body": "GREEN",
  fields: { aBoolean: true, aLong: 2n ** 53n + 1n, aChar: "c", ...primitives, ...references },
  "fields unset": { aBoolean: false, aLong: 0n, aChar: "\0", ...allAs(primitives, 0), ...allAs(references, null) },
  palette: { before: ["RED"], item: favourite, sameItem: favourite, after: ["RED"] },
  ratio: { value: 0.1 },
  page: { rows: [{ value: 1n }] },
  animals: [dog, cat, dog],
  node,
  child: { id: "child" },
  evolving: {
    color: "TEAL",
    pet: cat,
    items: [favourite],
    favourite,
    ids: [1n],
    price: "1.50",
    rate: 2.5,
    since: "2024-02-29T00:00:00",
  },
  any: {
    numbers: [1, 1n, 1.5, { $class: "java.math.BigDecimal", $: "1.0" }],
    objects: [
      { $class: `${MODEL}Item`, ...item(1) },
      { $class: `${MODEL}Color`, $: "RED" },
    ],
  },

  future: [1n],
  lines: [line, line],
};

const stock = new Model_StockException("sold out", {
  sku: 7n,
  stores: ["north"],
  cause: new JavaException("closed", { $class: "java.lang.IllegalStateException" }),
  suppressed: [new JavaException(undefined, { $class: "java.lang.IllegalArgumentException" })],
});

export const EXCEPTIONS = {
  throwable: stock,
  "fail declared": stock,
  "fail undeclared": new Model_BusinessException("refused", { code: 42 }),
  "fail with no usual constructor": new Model_BusinessExceptionWithCode("coded", { code: 7 }),
  "fail of the JDK": new JavaException("disk", { $class: "java.io.IOException" }),
};
