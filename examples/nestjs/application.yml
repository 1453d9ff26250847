dubbo:
  application:
    name: orders
  protocol:
    host: 127.0.0.1
  reference:
    com.acme.shop.UserService:
      url: ${USERS_URL}
