$schema: https://json-schema.org/draft/2020-12/schema
description: The parts of a paper's file that lead to verdicts and claims. config/README.md explains the keys.
$defs:
  evidence:
    type: object
    propertyNames: {$ref: "paper.schema.yaml#/$defs/name"}
    additionalProperties:
      type: object
      required: [file]
      additionalProperties: false
      properties:
        file: {type: string, minLength: 1, maxLength: 200}
        function: {type: string}
        uses: {type: array, uniqueItems: true, items: {type: string}}
        options: {type: object}
        replications: {type: integer, minimum: 2}
        simulations: {type: integer, minimum: 2}
  tails:
    type: array
    items:
      type: object
      additionalProperties: false
      properties:
        where: {$ref: "#/$defs/where"}
        index: {anyOf: [{enum: [normal, light]}, {$ref: "#/$defs/positive"}]}
        times_alpha: {$ref: "#/$defs/positive"}
      if: {required: [times_alpha]}
      then: {not: {required: [index]}}
      else: {required: [index]}
  printed:
    type: object
    propertyNames: {$ref: "paper.schema.yaml#/$defs/name"}
    additionalProperties:
      if: {type: array}
      then: {items: {$ref: "#/$defs/reading"}}
      else: {$ref: "#/$defs/reading"}
  reading:
    type: object
    required: [source]
    additionalProperties: false
    properties:
      source: {type: string}
      for: {$ref: "#/$defs/where"}
      match: {$ref: "paper.schema.yaml#/$defs/texts"}
      where: {$ref: "#/$defs/selector"}
      estimators: {$ref: "paper.schema.yaml#/$defs/texts"}
      parameters: {$ref: "paper.schema.yaml#/$defs/texts"}
      statistics: {$ref: "paper.schema.yaml#/$defs/texts"}
      replications: {type: integer, minimum: 0}
      ratio_to: {$ref: "#/$defs/changes"}
      other_readings: {type: object, propertyNames: {minLength: 1}, additionalProperties: {$ref: "#/$defs/changes"}}
      note: {type: string}
  claims:
    type: object
    propertyNames: {$ref: "paper.schema.yaml#/$defs/name"}
    additionalProperties:
      type: object
      required: [text, source, where]
      additionalProperties: false
      properties:
        text: {type: string}
        place: {type: string}
        quantity: {type: string}
        source: {$ref: "paper.schema.yaml#/$defs/keys"}
        where: {if: {type: array}, then: {minItems: 1, items: {$ref: "#/$defs/where"}}, else: {$ref: "#/$defs/where"}}
        relative_to: {$ref: "#/$defs/changes"}
        rate_in: {type: string}
        average: {type: boolean}
        above: {type: number}
        below: {type: number}
        evidence: {type: array, items: {type: string}}
      if: {not: {required: [above]}}
      then: {required: [below]}
  numbers:
    type: object
    propertyNames: {$ref: "paper.schema.yaml#/$defs/name"}
    additionalProperties:
      type: object
      if: {required: [table]}
      then:
        additionalProperties: false
        properties:
          table: {$ref: "paper.schema.yaml#/$defs/keys"}
          for: {$ref: "#/$defs/where"}
          verdict: {$ref: "#/$defs/verdicts"}
          test: {enum: [cells, statistic, expected, pvalue]}
          reading: {type: string}
          digits: {$ref: "#/$defs/digits"}
      else:
        required: [source, where]
        additionalProperties: false
        properties:
          source: {$ref: "paper.schema.yaml#/$defs/keys"}
          where: {$ref: "#/$defs/where"}
          relative_to: {$ref: "#/$defs/changes"}
          rate_in: {type: string}
          average: {type: boolean}
          take: {enum: [min, max]}
          multiply: {type: number}
          digits: {$ref: "#/$defs/digits"}
  deviations:
    type: array
    items:
      type: object
      required: [title, text]
      additionalProperties: false
      properties:
        title: {type: string}
        text: {type: string}
        error: {type: boolean}
        finding: {type: boolean}
        searched: {type: boolean}
        evidence: {type: array, items: {type: string}}
        explains:
          type: array
          items:
            if: {required: [rows]}
            then: {$ref: "#/$defs/explanation_by_rows"}
            else: {$ref: "#/$defs/explanation"}
  explanation:
    type: object
    required: [table, reproduced_by, checked_by]
    additionalProperties: false
    properties:
      table: {$ref: "paper.schema.yaml#/$defs/keys"}
      for: {$ref: "#/$defs/where"}
      reproduced_by: {$ref: "#/$defs/changes"}
      checked_by: {$ref: "#/$defs/changes"}
      tolerance: {type: number, minimum: 0, maximum: 0.25}
      replications: {type: integer, minimum: 2}
  explanation_by_rows:
    description: The first release's form. It is accepted, but has no independent check and explains nothing.
    type: object
    required: [table, rows, check]
    additionalProperties: false
    properties:
      table: {type: string}
      rows: {type: array, items: {type: integer, minimum: 1}}
      check:
        type: object
        required: [of, is]
        additionalProperties: false
        properties:
          of: {$ref: "#/$defs/selector"}
          is: {enum: [agrees, lower, confirms]}
          than: {$ref: "#/$defs/selector"}
  where: {$ref: "paper.schema.yaml#/$defs/where"}
  selector: {$ref: "paper.schema.yaml#/$defs/selector"}
  changes: {$ref: "#/$defs/selector", minProperties: 1}
  positive: {type: number, exclusiveMinimum: 0}
  digits: {type: integer, minimum: 0, maximum: 15}
  verdict: {enum: [agrees, explained, inconclusive, differs, not_comparable, no_data]}
  verdicts: {if: {type: array}, then: {items: {$ref: "#/$defs/verdict"}}, else: {$ref: "#/$defs/verdict"}}
