spring.application.name: storefront
dubbo:
  protocol: { name: tri, host: 127.0.0.1, port: -1 }
  consumer.timeout: ${TIMEOUT:2000}
