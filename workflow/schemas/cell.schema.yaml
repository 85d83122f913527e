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
          fixed: {type: [boolean, integer], minimum: 1, maximum: 1000}
          endogeneity: {type: number}
          miscoded: {type: number, minimum: 0, maximum: 1}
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
  generator:
    propertyNames: {not: {enum: [source, estimator, parameter, statistic]}}
    properties:
      truth: {type: object, additionalProperties: {type: number}}
  location:
    required: [noise]
    additionalProperties: false
    properties:
      noise: {$ref: "#/$defs/stable"}
  rank_efficiency:
    required: [noise, scores]
    additionalProperties: false
    properties:
      noise: {$ref: "#/$defs/stable", properties: {alpha: {minimum: 0.2}}}
      scores: {$ref: "paper.schema.yaml#/$defs/scores"}
  mel_efficiency:
    required: [noise, n, frequencies]
    additionalProperties: false
    properties:
      n: {$ref: "#/$defs/n"}
      noise: {$ref: "#/$defs/stable"}
      frequencies: {type: object, minProperties: 2, additionalProperties: {$ref: "#/$defs/positive"}}
$defs:
  stable: {$ref: "#/$defs/noise", properties: {law: {const: stable}}}
  n: {type: integer, minimum: 10}
  positive: {type: number, exclusiveMinimum: 0}
  noise:
    $ref: "#/$defs/law"
    propertyNames: {not: {enum: [count, fixed, endogeneity, miscoded]}}
  law: # each law's own declaration checks its parameters
    type: object
    required: [law]
