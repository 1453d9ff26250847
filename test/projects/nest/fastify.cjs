const { NestFactory } = require("@nestjs/core");
const { FastifyAdapter } = require("@nestjs/platform-fastify");
const { AppModule } = require("./dist/app.module.js");

NestFactory.create(AppModule, new FastifyAdapter()).then((nest) => nest.listen(Number(process.env.PORT), "127.0.0.1"));
