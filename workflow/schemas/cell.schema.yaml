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
  law:
    type: object
    required: [law]
    properties:
      law: {enum: [stable, pareto, nig, variance_gamma, cgmy, student, contaminated, uniform, normal, lognormal]}
    allOf:
      - if: {required: [law], properties: {law: {const: stable}}}
        then:
          required: [alpha]
          additionalProperties: false
          patternProperties: &common {"^(law|count|fixed|endogeneity|miscoded)$": true}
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
      - if: {required: [law], properties: {law: {const: nig}}}
        then:
          required: [alpha]
          additionalProperties: false
          patternProperties: *common
          properties:
            alpha: {$ref: "#/$defs/positive"}
            beta: {type: number}
            delta: {$ref: "#/$defs/positive"}
            mu: {type: number}
      - if: {required: [law], properties: {law: {const: variance_gamma}}}
        then:
          required: [C, G, M]
          additionalProperties: false
          patternProperties: *common
          properties:
            b: {type: number}
            C: {$ref: "#/$defs/positive"}
            G: {$ref: "#/$defs/positive"}
            M: {$ref: "#/$defs/positive"}
      - if: {required: [law], properties: {law: {const: cgmy}}}
        then:
          required: [C, G, M, "Y"]
          additionalProperties: false
          patternProperties: *common
          properties:
            b: {type: number}
            C: {$ref: "#/$defs/positive"}
            G: {$ref: "#/$defs/positive"}
            M: {$ref: "#/$defs/positive"}
            "Y": {type: number, minimum: -5, maximum: 1.99}
      - if: {required: [law], properties: {law: {const: student}}}
        then:
          required: [df]
          additionalProperties: false
          patternProperties: *common
          properties:
            df: {$ref: "#/$defs/positive"}
      - if: {required: [law], properties: {law: {const: contaminated}}}
        then:
          required: [share, scale]
          additionalProperties: false
          patternProperties: *common
          properties:
            share: {type: number, minimum: 0, maximum: 1}
            scale: {$ref: "#/$defs/positive"}
