import { DubboExceptionFilter, DubboJsonInterceptor, DubboModule } from "@dubbo-ts/runtime/nestjs";
import { Module } from "@nestjs/common";
import { APP_FILTER, APP_INTERCEPTOR } from "@nestjs/core";
import { ShopController } from "./shop.controller";

@Module({
  imports: [DubboModule.forRoot({ name: "gateway" })],
  controllers: [ShopController],
  providers: [
    { provide: APP_INTERCEPTOR, useClass: DubboJsonInterceptor },
    { provide: APP_FILTER, useClass: DubboExceptionFilter },
  ],
})
export class AppModule {}
