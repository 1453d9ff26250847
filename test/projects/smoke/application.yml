dubbo:
  application:
    name: shop
