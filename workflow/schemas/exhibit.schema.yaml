$schema: https://json-schema.org/draft/2020-12/schema
description: One entry of a paper's exhibits. docs/exhibits.md explains the keys.
type: object
required: [kind, source]
additionalProperties: false
properties:
  kind: {enum: [table, boxplots, histograms, densities, qq, zip, curves, lollipop, diagnostics, figure]}
  title: {type: string}
  caption: {type: string}
  source: {$ref: "paper.schema.yaml#/$defs/keys"}
  where: {$ref: "paper.schema.yaml#/$defs/where"}
  rows: {$ref: "paper.schema.yaml#/$defs/keys"}
  columns: {$ref: "paper.schema.yaml#/$defs/keys"}
  wrap: {type: integer, minimum: 1}
  x: {type: string}
  lines: {$ref: "paper.schema.yaml#/$defs/keys"}
  reference:
    type: object
    additionalProperties: {type: [number, array], minItems: 2, maxItems: 2, items: {type: number}}
  log: {type: [boolean, array], items: {type: string}}
  limits:
    type: [array, object]
    minItems: 2
    maxItems: 2
    items: {type: number}
    additionalProperties: {type: array, minItems: 2, maxItems: 2, items: {type: number}}
  zoom: {type: array, minItems: 2, maxItems: 2, items: {type: number}}
  letters: {type: boolean}
  rate: {enum: [0.5, 1/alpha]}
  digits:
    type: [integer, object]
    minimum: 0
    maximum: 15
    additionalProperties: {type: integer, minimum: 0, maximum: 15}
  multiply: {type: object, additionalProperties: {type: number, exclusiveMinimum: 0}}
  relative_to: {$ref: "paper.schema.yaml#/$defs/selector"}
  parentheses: {type: array, items: {type: string}}
  mc_error: {enum: [parentheses, column, note]}
  bold: {enum: [best]}
  style: {$ref: "#/$defs/style"}
  file: {type: string, minLength: 1, maxLength: 200}
  function: {type: string}
  options: {type: object}
  quantity: {type: string}
  panels:
    type: array
    minItems: 1
    maxItems: 26
    items:
      type: object
      required: [show, fit, estimator]
      additionalProperties: false
      properties:
        show: {enum: [series, normal_qq, law_qq, density, acf, pacf, absolute_acf, squared_acf]}
        fit: {type: string}
        estimator: {type: string}
        title: {type: string}
allOf:
  - {if: {required: [kind], properties: {kind: {const: table}}}, then: {required: [rows, columns]}}
  - {if: {required: [kind], properties: {kind: {enum: [boxplots, curves]}}}, then: {required: [x]}}
  - {if: {required: [kind], properties: {kind: {const: diagnostics}}}, then: {required: [panels]}}
  - {if: {required: [zoom]}, then: {properties: {kind: {const: curves}}}}
  - {if: {required: [kind], properties: {kind: {const: figure}}}, then: {required: [file]}}
$defs:
  style:
    type: object
    additionalProperties: false
    properties:
      width: {type: [string, number]}
      height: {type: [string, number]}
      font_family: {type: string, minLength: 1}
      font_size: {type: number, minimum: 3, maximum: 40}
      greyscale: {type: boolean}
      mplstyle: {type: string, minLength: 1, maxLength: 200}
