import type { DynamicModule, FactoryProvider, ModuleMetadata, Provider } from "@nestjs/common";
import { DiscoveryModule, DiscoveryService } from "@nestjs/core";
import { type Assembly, assembleApp } from "../../app/app.js";
import type { AppOptions } from "../../app/options/app-options.js";
import { Clients, referenceProviders } from "./clients.js";
import { references } from "./decorators.js";
import { Runner } from "./runner.js";

/** The token of the `App`, for `online()`, `offline()` and `address`. */
export const DUBBO_APP = "DubboApp";

const OPTIONS = Symbol("DubboOptions");
const ASSEMBLY = Symbol("DubboAssembly");

export type DubboModuleAsyncOptions = Pick<ModuleMetadata, "imports"> &
  Pick<FactoryProvider<AppOptions>, "inject" | "useFactory">;

/** A global module: import it once, at the root. */
// biome-ignore lint/complexity/noStaticOnlyClass: Nest identifies a module by its class
export class DubboModule {
  static forRoot(options: AppOptions): DynamicModule {
    return DubboModule.forRootAsync({ useFactory: () => options });
  }

  static forRootAsync({ imports = [], inject = [], useFactory }: DubboModuleAsyncOptions): DynamicModule {
    const fixed: Provider[] = [
      { provide: OPTIONS, inject, useFactory },
      { provide: ASSEMBLY, inject: [OPTIONS], useFactory: assembleApp },
      { provide: DUBBO_APP, inject: [ASSEMBLY], useFactory: ({ app }: Assembly) => app },
      { provide: Clients, inject: [ASSEMBLY], useFactory: ({ app }: Assembly) => new Clients(app) },
      {
        provide: Runner,
        inject: [ASSEMBLY, Clients, DiscoveryService],
        useFactory: (...dependencies: ConstructorParameters<typeof Runner>) => new Runner(...dependencies),
      },
    ];
    // Getters, because Nest reads them after every module's file has been loaded, and its decorators have run.
    return {
      module: DubboModule,
      global: true,
      imports: [DiscoveryModule, ...imports],
      get providers() {
        return [...fixed, ...referenceProviders()];
      },
      get exports() {
        return [DUBBO_APP, ...references.map(({ token }) => token)];
      },
    };
  }
}
