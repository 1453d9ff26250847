package provider;

import compiled.Library;
import org.apache.dubbo.config.annotation.DubboService;

@DubboService(version = "1.0.0")
public abstract class LibraryProvider implements Library {}
