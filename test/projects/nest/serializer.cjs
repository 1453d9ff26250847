// Prints the body that a browser gets with DubboJsonInterceptor before Nest's serializer, and then with it after.
const { ClassSerializerInterceptor, Controller, Get, Module } = require("@nestjs/common");
const { APP_INTERCEPTOR, NestFactory } = require("@nestjs/core");
const { DubboJsonInterceptor } = require("@dubbo-ts/runtime/nestjs");
const { Exclude } = require("class-transformer");

class Account {
  id = 9007199254740993n;
  since = new Date(0);
  password = "secret";
}
Exclude()(Account.prototype, "password");

class Accounts {
  find() {
    return new Account();
  }
}
Get()(Accounts.prototype, "find", Object.getOwnPropertyDescriptor(Accounts.prototype, "find"));
Controller()(Accounts);

async function bodyWith(...interceptors) {
  class Root {}
  const providers = interceptors.map((useClass) => ({ provide: APP_INTERCEPTOR, useClass }));
  Module({ controllers: [Accounts], providers })(Root);
  const nest = await NestFactory.create(Root, { logger: false });
  await nest.listen(0, "127.0.0.1");
  const body = await (await fetch(await nest.getUrl())).json();
  await nest.close();
  return body;
}

async function main() {
  const before = await bodyWith(DubboJsonInterceptor, ClassSerializerInterceptor);
  const after = await bodyWith(ClassSerializerInterceptor, DubboJsonInterceptor);
  console.log(JSON.stringify({ before, after }));
}

main();
