import { type ClassIndex, selfType } from "./class-index.js";
import type { JavaClass } from "./java-class.js";
import { withoutPackage } from "./naming.js";

const FRAMEWORK_BASE =
  /^(?:org\.springframework\.data\..*Repository|tk\.mybatis\.mapper\..*Mapper)$|(?:^|\.)BaseMapper$/;
/** For a base whose package an import on demand hides. */
const SPRING_DATA_BASE =
  /^(?:Reactive|List)?(?:Crud|PagingAndSorting|Sorting|Jpa|Mongo|Elasticsearch|Cassandra|Neo4j|R2dbc)Repository$/;
const MARK = /(?:^|\.)Mapper$|^org\.springframework\.data\.repository\./;
const STATEMENT = /^org\.apache\.ibatis\.annotations\.(?:Select|Insert|Update|Delete)/;

/** Whether an interface is plainly a MyBatis mapper or a Spring Data repository. A name alone proves nothing. */
export function isPersistence(declaration: JavaClass, index: ClassIndex): boolean {
  const isBase = (name: string): boolean =>
    FRAMEWORK_BASE.test(name) || (SPRING_DATA_BASE.test(withoutPackage(name)) && index.get(name) === undefined);
  return (
    declaration.annotations.some(({ name }) => MARK.test(name)) ||
    declaration.methods.some(({ annotations }) => annotations.some(({ name }) => STATEMENT.test(name))) ||
    index
      .supertypes(selfType(declaration))
      .slice(1)
      .some(({ name }) => isBase(name))
  );
}
