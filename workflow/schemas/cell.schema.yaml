$schema: https://json-schema.org/draft/2020-12/schema
description: One cell of a study, under the name of its model.
type: object
properties:
  law:
    required: [n, noise]
    additionalProperties: false
    properties:
      n: {$ref: "#/$defs/n"}
      noise: {$ref: "#/$defs/noise"}
  regression:
    required: [n, noise, regressors]
    additionalProperties: false
    properties:
      n: {$ref: "#/$defs/n"}
      noise: {$ref: "#/$defs/noise"}
      regressors:
        $ref: "#/$defs/law"
        required: [count]
        properties:
          count: {type: integer, minimum: 1}
          fixed: {type: boolean}
      truth:
        type: object
        additionalProperties: false
        properties: {const: {type: number}, slopes: {type: number}}
        patternProperties: {"^x[1-9][0-9]*$": {type: number}}
$defs:
  n: {type: integer, minimum: 10}
  positive: {type: number, exclusiveMinimum: 0}
  noise:
    $ref: "#/$defs/law"
    propertyNames: {not: {enum: [count, fixed]}}
  law:
    type: object
    required: [law]
    properties:
      law: {enum: [stable, uniform, normal, lognormal]}
    allOf:
      - if: {required: [law], properties: {law: {const: stable}}}
        then:
          required: [alpha]
          additionalProperties: false
          patternProperties: &common {"^(law|count|fixed)$": true}
          properties:
            alpha: {type: number, exclusiveMinimum: 0, maximum: 2}
            beta: {type: number, minimum: -1, maximum: 1}
            scale: {$ref: "#/$defs/positive"}
            loc: {type: number}
            centre: {enum: [loc, median]}
      - if: {required: [law], properties: {law: {const: uniform}}}
        then:
          additionalProperties: false
          patternProperties: *common
          properties: {low: {type: number}, high: {type: number}}
      - if: {required: [law], properties: {law: {const: normal}}}
        then:
          additionalProperties: false
          patternProperties: *common
          properties: {scale: {$ref: "#/$defs/positive"}}
      - if: {required: [law], properties: {law: {const: lognormal}}}
        then:
          additionalProperties: false
          patternProperties: *common
          properties: {sigma: {$ref: "#/$defs/positive"}}
