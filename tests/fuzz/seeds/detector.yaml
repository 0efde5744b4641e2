name: mine
command: [./sleepd]
live: true
step: 5s
