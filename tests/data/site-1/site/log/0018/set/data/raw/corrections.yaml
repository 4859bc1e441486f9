format: 1
corrections: []
