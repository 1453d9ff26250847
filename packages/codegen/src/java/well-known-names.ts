/** What an import on demand can bring in from packages that are never among the inputs. */
import type { TypedConstant } from "./literal.js";

const CONSTRAINTS = `AssertFalse AssertTrue DecimalMax DecimalMin Digits Email Future FutureOrPresent Max Min Negative
  NegativeOrZero NotBlank NotEmpty NotNull Null Past PastOrPresent Pattern Positive PositiveOrZero Size`;

const PACKAGES: Readonly<Record<string, string>> = {
  "java.lang": `Appendable ArithmeticException ArrayIndexOutOfBoundsException AssertionError AutoCloseable Boolean Byte
    CharSequence Character Class ClassCastException ClassLoader ClassNotFoundException CloneNotSupportedException
    Cloneable Comparable Deprecated Double Enum Error Exception Float FunctionalInterface IllegalAccessException
    IllegalArgumentException IllegalStateException IndexOutOfBoundsException InstantiationException Integer
    InterruptedException Iterable Long Math NoSuchFieldException NoSuchMethodException NullPointerException Number
    NumberFormatException Object OutOfMemoryError Override Process Readable Record ReflectiveOperationException Runnable
    RuntimeException SafeVarargs SecurityException Short StackTraceElement String StringBuffer StringBuilder
    SuppressWarnings System Thread ThreadLocal Throwable UnsupportedOperationException Void`,
  "java.util": `AbstractCollection AbstractList AbstractMap AbstractSet ArrayDeque ArrayList Arrays BitSet Calendar Collection
    Collections Comparator ConcurrentModificationException Currency Date Deque Dictionary EnumMap EnumSet Enumeration
    EventListener EventObject GregorianCalendar HashMap HashSet Hashtable IdentityHashMap Iterator LinkedHashMap LinkedHashSet
    LinkedList List ListIterator Locale Map NavigableMap NavigableSet NoSuchElementException Optional OptionalDouble
    OptionalInt OptionalLong PriorityQueue Properties Queue Random SequencedCollection SequencedMap SequencedSet Set
    SortedMap SortedSet Stack TimeZone TreeMap TreeSet UUID Vector WeakHashMap`,
  "java.util.concurrent": `ArrayBlockingQueue BlockingDeque BlockingQueue Callable CancellationException
    CompletableFuture CompletionException CompletionStage ConcurrentHashMap ConcurrentLinkedDeque ConcurrentLinkedQueue
    ConcurrentMap ConcurrentNavigableMap ConcurrentSkipListMap ConcurrentSkipListSet CopyOnWriteArrayList
    CopyOnWriteArraySet ExecutionException Executor ExecutorService Future LinkedBlockingDeque LinkedBlockingQueue
    RejectedExecutionException TimeUnit TimeoutException`,
  "java.util.concurrent.atomic": "AtomicBoolean AtomicInteger AtomicLong AtomicReference DoubleAdder LongAdder",
  "java.util.function": "BiConsumer BiFunction BiPredicate Consumer Function Predicate Supplier UnaryOperator",
  "java.util.regex": "Pattern",
  "java.util.stream": "Stream",
  "java.io": `Closeable EOFException Externalizable File FileNotFoundException IOException InputStream OutputStream
    Reader Serializable UncheckedIOException UnsupportedEncodingException Writer`,
  "java.math": "BigDecimal BigInteger MathContext RoundingMode",
  "java.net": "InetAddress InetSocketAddress MalformedURLException SocketException URI URISyntaxException URL",
  "java.nio": "ByteBuffer",
  "java.rmi": "Remote RemoteException",
  "java.sql": "Blob Clob Date SQLException Time Timestamp",
  "java.text": "ParseException",
  "java.time": `Clock DateTimeException DayOfWeek Duration Instant LocalDate LocalDateTime LocalTime Month MonthDay
    OffsetDateTime OffsetTime Period Year YearMonth ZoneId ZoneOffset ZonedDateTime`,
  "java.time.temporal": "ChronoUnit",
  "javax.validation": "ConstraintViolationException Valid ValidationException",
  "jakarta.validation": "ConstraintViolationException Valid ValidationException",
  "javax.validation.constraints": CONSTRAINTS,
  "jakarta.validation.constraints": CONSTRAINTS,
  "javax.validation.groups": "Default",
  "jakarta.validation.groups": "Default",
  "org.hibernate.validator.constraints": "Length Range URL UniqueElements",
  "com.alibaba.dubbo.config.annotation": "Reference Service",
  "org.apache.dubbo.config.annotation": "DubboReference DubboService Reference Service",
  "org.apache.ibatis.annotations": "Delete Insert Mapper Select Update",
  "org.apache.dubbo.common.stream": "StreamObserver",
  "org.apache.dubbo.remoting.http12": "HttpResult",
  "org.apache.dubbo.rpc": "RpcException",
  "org.springframework.http": "ResponseEntity",
};

const LIMITS: Readonly<Record<string, readonly [type: string, min: number | bigint, max: number | bigint]>> = {
  "java.lang.Byte": ["byte", -128, 127],
  "java.lang.Short": ["short", -32_768, 32_767],
  "java.lang.Character": ["char", 0, 65_535],
  "java.lang.Integer": ["int", -(2 ** 31), 2 ** 31 - 1],
  "java.lang.Long": ["long", -(2n ** 63n), 2n ** 63n - 1n],
  "java.lang.Float": ["float", 2 ** -149, (2 - 2 ** -23) * 2 ** 127],
  "java.lang.Double": ["double", Number.MIN_VALUE, Number.MAX_VALUE],
};

export const WELL_KNOWN_CLASSES: ReadonlySet<string> = new Set(
  Object.entries(PACKAGES).flatMap(([prefix, names]) => names.split(/\s+/).map((name) => `${prefix}.${name}`)),
);

/** `Integer.MAX_VALUE` and its kind. */
export function wellKnownConstant(className: string, field: string): TypedConstant | undefined {
  const limits = className.startsWith("java.lang.") ? LIMITS[className] : undefined;
  if (limits === undefined || (field !== "MIN_VALUE" && field !== "MAX_VALUE")) return undefined;
  return { type: limits[0], value: limits[field === "MIN_VALUE" ? 1 : 2] };
}

/** Whether a package or a class belongs to the JDK or to a framework whose classes are not part of any API. */
export function isFramework(name: string): boolean {
  return /^(?:javax?|jakarta|lombok|io\.swagger|com\.fasterxml|org\.(?:springframework|hibernate|apache\.dubbo\.(?:remoting|config)))(?:\.|$)/.test(
    name,
  );
}
