$schema: https://json-schema.org/draft/2020-12/schema
description: One file of config/papers/. config/README.md explains the keys.
type: object
required: [title]
additionalProperties: false
properties:
  title: {type: string}
  citation: {type: string}
  provenance: {type: string}
  position: {type: number}
  optional: {type: boolean}
  method: {type: array, items: {type: string}}
  labels: {$ref: "#/$defs/texts"}
  estimators:
    type: object
    propertyNames: {$ref: "#/$defs/estimator"}
    additionalProperties:
      type: object
      additionalProperties: false
      properties:
        method: {type: string}
        file: {type: string, minLength: 1}
        function: {type: string}
        inference: {type: boolean}
        options: {$ref: "#/$defs/options"}
        cases:
          type: array
          items:
            type: object
            required: [where, options]
            additionalProperties: false
            properties:
              where: {$ref: "#/$defs/where"}
              options: {$ref: "#/$defs/options"}
  studies:
    type: object
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties:
      type: object
      required: [replications, estimators]
      if: {required: [generator]}
      then: {propertyNames: {not: {enum: [cramer_rao, quantile]}}}
      else: {required: [model]}
      additionalProperties: false
      properties:
        model: {enum: [law, regression, autoregression]}
        generator:
          type: object
          required: [file]
          additionalProperties: false
          properties: {file: {type: string, minLength: 1}, function: {type: string}}
        statistics:
          type: object
          propertyNames: {$ref: "#/$defs/name"}
          additionalProperties:
            type: object
            required: [file]
            additionalProperties: false
            properties: {file: {type: string, minLength: 1}, function: {type: string}, options: {type: object}}
        reference: {type: string}
        design: {$ref: "#/$defs/design"}
        grid: {$ref: "#/$defs/grids"}
        replications: {type: integer, minimum: 1}
        cramer_rao: {type: boolean}
        quantile: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1, not: {const: 0.5}}
        chunk: {type: integer, minimum: 1}
        estimators: {$ref: "#/$defs/estimators"}
        options: {$ref: "#/$defs/options"}
  applications:
    type: object
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties:
      type: object
      required: [data, fits]
      additionalProperties: false
      properties:
        data:
          type: object
          required: [file, column]
          dependentRequired: {url: [sha256]}
          if: {required: [url]}
          then: {properties: {file: {pattern: '^\w[\w.-]*\Z'}}}
          additionalProperties: false
          properties:
            file: {type: string, minLength: 1}
            url: {type: string, pattern: "^https?://"}
            sha256: {type: string, pattern: "^[0-9a-f]{64}$"}
            credit: {type: string}
            column: {type: string}
            transform:
              if: {type: object}
              then: {additionalProperties: {$ref: "#/$defs/transform"}}
              else: {$ref: "#/$defs/transform"}
            na: {type: array, items: {type: [string, number]}}
            where: {type: object, additionalProperties: {type: [string, number, array], items: {type: [string, number]}}}
            "on": {type: array, items: {type: string}}
            date_column: {type: string}
            dates: {enum: [dmy, mdy, ymd]}
            decimal: {enum: [point, comma]}
            encoding: {type: string}
            sheet: {type: string}
            from: {$ref: "#/$defs/date"}
            to: {$ref: "#/$defs/date"}
        fits:
          type: object
          minProperties: 1
          propertyNames: {$ref: "#/$defs/name"}
          additionalProperties:
            type: object
            required: [model, estimators]
            additionalProperties: false
            properties:
              model: {enum: [law, regression, autoregression]}
              estimators: {$ref: "#/$defs/estimators"}
              options: {$ref: "#/$defs/options"}
              simulations: {type: integer, minimum: 40}
              limit_alpha: {type: number, minimum: 0.4, exclusiveMaximum: 2}
  computations:
    type: object
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties:
      type: object
      required: [kind]
      additionalProperties: false
      properties:
        kind: {enum: [location, rank_efficiency, mel_efficiency]}
        design: {$ref: "#/$defs/design"}
        grid: {$ref: "#/$defs/grids"}
  exhibits:
    type: object
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties: {$ref: "exhibit.schema.yaml"}
  style: {$ref: "exhibit.schema.yaml#/$defs/style"}
  evidence: {$ref: "findings.schema.yaml#/$defs/evidence"}
  tails: {$ref: "findings.schema.yaml#/$defs/tails"}
  printed: {$ref: "findings.schema.yaml#/$defs/printed"}
  claims: {$ref: "findings.schema.yaml#/$defs/claims"}
  numbers: {$ref: "findings.schema.yaml#/$defs/numbers"}
  deviations: {$ref: "findings.schema.yaml#/$defs/deviations"}
$defs:
  name: {type: string, pattern: '^[A-Za-z][A-Za-z0-9_]{0,63}\Z'}
  estimator: {type: string, pattern: '^[A-Za-z][A-Za-z0-9_.]{0,63}\Z', not: {const: truth}}
  estimators: {type: array, minItems: 1, uniqueItems: true, items: {$ref: "#/$defs/estimator"}}
  transform: {enum: [none, log, diff, returns, log-returns]}
  date: {type: string, pattern: '^\d{4}-\d\d-\d\d\Z'}
  texts: {type: object, additionalProperties: {type: string}}
  keys: {type: [string, array], minItems: 1, uniqueItems: true, items: {type: string}}
  scalar: {type: [string, number, boolean, "null"]}
  selector: {type: object, additionalProperties: {$ref: "#/$defs/scalar"}}
  where:
    type: object
    additionalProperties: {type: [string, number, boolean, "null", array], items: {$ref: "#/$defs/scalar"}}
  setting:
    type: [string, number, boolean, "null", array, object]
    items: {$ref: "#/$defs/setting"}
    additionalProperties: {$ref: "#/$defs/setting"}
  design: {type: object, additionalProperties: {$ref: "#/$defs/setting"}}
  grid: {type: object, additionalProperties: {type: array, minItems: 1, items: {$ref: "#/$defs/setting"}}}
  grids: {if: {type: array}, then: {minItems: 1, items: {$ref: "#/$defs/grid"}}, else: {$ref: "#/$defs/grid"}}
  options:
    description: Each method's own declaration checks its options.
    type: object
  scores:
    if: {type: object}
    then:
      required: [alpha]
      additionalProperties: false
      properties: {alpha: {type: number, minimum: 0.2, maximum: 2}, beta: {type: number, minimum: -1, maximum: 1}}
    else: {enum: [wilcoxon, van_der_waerden, laplace, cauchy, adaptive]}
