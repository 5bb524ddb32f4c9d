version: v2
plugins:
  - local: protoc-gen-ts_proto
    out: libs/protocol
    opt:
      - importSuffix=.js
      - esModuleInterop=true
      - outputServices=generic-definitions
      - outputJsonMethods=false
      - outputPartialMethods=true
      - oneof=unions-value
      - annotateFilesWithVersion=false
      - exportCommonSymbols=false
      - useExactTypes=false
  - local: [node, scripts/protoc-gen-packed.mjs]
    out: libs/protocol
    strategy: all
