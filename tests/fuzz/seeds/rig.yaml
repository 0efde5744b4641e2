port: virtual
speed: 10
start: [hub, "{port}"]
timeout: 30s
