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
  autoregression:
    required: [n, noise, truth]
    additionalProperties: false
    properties:
      n: {$ref: "#/$defs/n"}
      noise: {$ref: "#/$defs/noise"}
      truth:
        type: object
        additionalProperties: false
        not: {propertyNames: {const: const}}
        properties: {const: {type: number}}
        patternProperties: {"^phi[1-9][0-9]?$": {type: number}}
  location:
    required: [noise]
    additionalProperties: false
    properties:
      noise: {$ref: "#/$defs/stable"}
$defs:
  stable: {$ref: "#/$defs/noise", properties: {law: {const: stable}}}
  n: {type: integer, minimum: 10}
  positive: {type: number, exclusiveMinimum: 0}
  noise:
    $ref: "#/$defs/law"
    propertyNames: {not: {enum: [count, fixed]}}
  law:
    type: object
    required: [law]
    properties:
      law: {enum: [stable, pareto, uniform, normal, lognormal]}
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
      - if: {required: [law], properties: {law: {const: pareto}}}
        then:
          required: [alpha]
          additionalProperties: false
          patternProperties: *common
          properties: {alpha: {$ref: "#/$defs/positive"}, scale: {$ref: "#/$defs/positive"}}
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
