apiVersion: example.com/v1
kind: WebApp
metadata: {name: cart, namespace: shop}
spec:
  image: registry.example/cart:1.4
  settings: {CURRENCY: EUR}
