openapi: 3.1.0
info:
  title: piserve
  description: |-
    Proven digits of π from Campbell's series, and the mathematics behind them.

    Position 0 is the 3, and digits are truncated, never rounded. Any count may be typed as `5000`, `5,000`, `5k` or `5e3`. Real numbers are strings, right to one unit in the last place.
  license:
    name: MIT
    identifier: MIT
  version: 0.1.2
paths:
  /pi:
    get:
      tags:
      - Digits
      summary: Read digits of π
      description: |-
        Stored digits are always served, and others are computed on demand. If they are not ready in
        time the reply is 503 and the work goes on. With `Prefer: respond-async` it is 202 at once.

        Beyond those, up to 32 digits in radix 16, or 128 in radix 2, are extracted without the earlier ones.
        Anything further comes from an archive, if the server has one that holds it. Those digits are not proven.

        As text, the reply honours one byte `Range`, and `If-Range`.
      operationId: get_digits
      parameters:
      - name: digits
        in: query
        description: How many digits. Without `start`, these follow the point.
        required: false
        schema:
          type: integer
          format: int64
          default: 100
          minimum: 0
        example: 50
      - name: start
        in: query
        description: The first position. With it, the reply has no point.
        required: false
        schema:
          type: integer
          format: int64
          minimum: 0
      - name: radix
        in: query
        description: 10, 16 or 2.
        required: false
        schema:
          type: integer
          format: int32
          default: 10
          minimum: 0
        example: 10
      - name: format
        in: query
        description: '`json` or `text`.'
        required: false
        schema:
          type: string
        example: json
      responses:
        '200':
          description: The digits
          headers:
            X-Digit-Source:
              schema:
                type:
                - string
                - 'null'
              description: '`archive` if the digits come from one'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Digits'
            text/plain:
              schema:
                type: string
              example: |
                3.14
        '202':
          description: The job that computes them
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
        '206':
          description: The bytes of the text that `Range` names
          content:
            text/plain:
              schema:
                type: string
        '304':
          description: The client's copy is right
        '400':
          $ref: '#/components/responses/Malformed'
        '412':
          description: '`If-Match` does not name this reply'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '416':
          description: '`Range` starts past the end of the text'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          $ref: '#/components/responses/PastLimit'
        '429':
          $ref: '#/components/responses/RateLimited'
        '503':
          $ref: '#/components/responses/NotYet'
        default:
          $ref: '#/components/responses/Problem'
  /pi/search:
    get:
      tags:
      - Digits
      summary: Find digits in π
      description: Matches may overlap. No match is 200 with an empty list.
      operationId: search_digits
      parameters:
      - name: q
        in: query
        description: |-
          The digits to find, in any script, or a date such as `July 4 1976`. Separators are dropped, and a
          month's English name becomes its number.
        required: true
        schema:
          type: string
        example: '999999'
      - name: from
        in: query
        description: The first position at which a match may start.
        required: false
        schema:
          type: integer
          format: int64
          default: 1
          minimum: 0
      - name: limit
        in: query
        description: How many matches, up to 1,000.
        required: false
        schema:
          type: integer
          format: int64
          default: 1
          minimum: 0
      - name: radix
        in: query
        description: 10 or 16.
        required: false
        schema:
          type: integer
          format: int32
          default: 10
          minimum: 0
        example: 10
      - name: within
        in: query
        required: false
        schema:
          oneOf:
          - type: integer
            format: int64
            minimum: 0
          - type: string
            enum:
            - all
          description: Search this many digits, computing them if need be, instead of those stored. `all` is every digit that is stored or on demand.
      - name: count
        in: query
        description: Also count every match from `from` to `searched`.
        required: false
        schema:
          type: boolean
          default: false
      - name: source
        in: query
        description: '`archive` searches the archive''s digits, which are not proven, a stretch at a time. Go on from `next`.'
        required: false
        schema:
          type: string
      responses:
        '200':
          description: The matches, in order
          headers:
            X-Digit-Source:
              schema:
                type:
                - string
                - 'null'
              description: '`archive` if the digits come from one'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Findings'
        '400':
          $ref: '#/components/responses/Malformed'
        '422':
          $ref: '#/components/responses/PastLimit'
        '429':
          $ref: '#/components/responses/RateLimited'
        '503':
          $ref: '#/components/responses/NotYet'
        default:
          $ref: '#/components/responses/Problem'
  /pi/stats:
    get:
      tags:
      - Digits
      summary: Count the digits of π
      description: With `start` or `length`, the digits are all read, and the reply adds first occurrences and each digit's longest run.
      operationId: get_stats
      parameters:
      - name: digits
        in: query
        description: How many digits to count.
        required: false
        schema:
          type: integer
          format: int64
          default: 1000000
          minimum: 0
        example: 10000
      - name: radix
        in: query
        description: 10 or 16.
        required: false
        schema:
          type: integer
          format: int32
          default: 10
          minimum: 0
        example: 10
      - name: start
        in: query
        description: The first position, 1 by default.
        required: false
        schema:
          type: integer
          format: int64
          minimum: 0
      - name: length
        in: query
        description: Counts strings of this many digits, up to 4. It is 1 by default.
        required: false
        schema:
          type: integer
          format: int64
          minimum: 0
      - name: format
        in: query
        description: '`json`, `csv` or `svg`.'
        required: false
        schema:
          type: string
        example: json
      responses:
        '200':
          description: The statistics
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Stats'
            text/csv:
              schema:
                type: string
            image/svg+xml:
              schema:
                type: string
        '400':
          $ref: '#/components/responses/Malformed'
        '422':
          $ref: '#/components/responses/PastLimit'
        '429':
          $ref: '#/components/responses/RateLimited'
        '503':
          $ref: '#/components/responses/NotYet'
        default:
          $ref: '#/components/responses/Problem'
  /pi/check:
    post:
      tags:
      - Digits
      summary: Find the first wrong digit in a file
      description: |-
        The body may have any content type: text in UTF-8 or UTF-16, or a `.ycd` file of y-cruncher's. Every
        number that looks like π is compared, whatever surrounds, separates or labels its digits. Digits that
        look like π's but cannot be placed, or a stray character among them, are refused with line and column.
      operationId: check_digits
      parameters:
      - name: start
        in: query
        description: |-
          The position of the body's first digit. Without it, the digits start where the body says,
          or else at the beginning.
        required: false
        schema:
          type: integer
          format: int64
          minimum: 0
      - name: radix
        in: query
        description: 10, 16 or 2. Without it, the digits show which.
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: strict
        in: query
        description: 'Guess nothing: take digits, one point and white space, and refuse all else.'
        required: false
        schema:
          type: boolean
      requestBody:
        content:
          text/plain:
            schema:
              type: string
            example: '3.17'
          application/octet-stream:
            schema:
              type: string
              format: binary
              description: Any file, as it is.
        required: true
      responses:
        '200':
          description: The verdict
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Verdict'
        '400':
          $ref: '#/components/responses/Malformed'
        '422':
          $ref: '#/components/responses/PastLimit'
        '429':
          $ref: '#/components/responses/RateLimited'
        '503':
          $ref: '#/components/responses/NotYet'
        default:
          $ref: '#/components/responses/Problem'
  /v1/pi:
    get:
      tags:
      - Digits
      summary: Read digits as from pi.delivery
      description: |-
        An empty value means the default, unknown parameters are ignored, and a range that runs past the
        last position on offer is cut short. Digits from an archive are not proven, and have `X-Digit-Source`.
      operationId: get_digits_v1
      parameters:
      - name: start
        in: query
        description: The first position; 0 by default
        required: false
        schema:
          type: integer
          format: int64
        example: 0
      - name: numberOfDigits
        in: query
        description: Up to 1,000,000; 100 by default
        required: false
        schema:
          type: integer
          format: int64
        example: 50
      - name: radix
        in: query
        description: 10 or 16
        required: false
        schema:
          type: integer
          format: int64
        example: 10
      responses:
        '200':
          description: The digits, with no point
          headers:
            X-Digit-Source:
              schema:
                type:
                - string
                - 'null'
              description: '`archive` if the digits come from one'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Content'
        '400':
          description: Why the request is refused
          content:
            text/plain:
              schema:
                type: string
              example: start is negative
        '422':
          $ref: '#/components/responses/PastLimit'
        '429':
          $ref: '#/components/responses/RateLimited'
        '503':
          $ref: '#/components/responses/NotYet'
        default:
          $ref: '#/components/responses/Problem'
  /series:
    get:
      tags:
      - Series
      summary: List the named series
      operationId: list_series
      responses:
        '200':
          description: Those of level 1, slowest first, and then the others
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SeriesList'
        '400':
          $ref: '#/components/responses/Malformed'
        '429':
          $ref: '#/components/responses/RateLimited'
        '503':
          $ref: '#/components/responses/NotYet'
        default:
          $ref: '#/components/responses/Problem'
  /series/records:
    get:
      tags:
      - Series
      summary: List the fastest series of each degree
      operationId: list_records
      parameters:
      - name: format
        in: query
        description: '`json`, `csv` or `svg`.'
        required: false
        schema:
          type: string
        example: json
      - name: degree
        in: query
        description: Lists the series of this degree instead, the fastest first. It can be up to 64.
        required: false
        schema:
          type: integer
          format: int64
          minimum: 0
      - name: limit
        in: query
        description: The most rows, up to 1,000.
        required: false
        schema:
          type: integer
          format: int64
          default: 100
          minimum: 0
      responses:
        '200':
          description: The records
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Records'
            text/csv:
              schema:
                type: string
            image/svg+xml:
              schema:
                type: string
        '400':
          $ref: '#/components/responses/Malformed'
        '422':
          $ref: '#/components/responses/PastLimit'
        '429':
          $ref: '#/components/responses/RateLimited'
        '503':
          $ref: '#/components/responses/NotYet'
        default:
          $ref: '#/components/responses/Problem'
  /series/identify:
    get:
      tags:
      - Series
      summary: Identify a series from its printed numbers
      description: The series is Σ c(n) zⁿ (a + b n). The comparison is numerical, and so is no proof.
      operationId: identify_series
      parameters:
      - name: z
        in: query
        description: |-
          The ratio z, with or without the factor 1728, 256, 108 or 64. Each value is a decimal, or an expression in
          integers with `+ - * / ^`, `sqrt` and brackets, of up to 2,000 characters.
        required: true
        schema:
          type: string
        example: 1/396^4
      - name: a
        in: query
        description: The constant a of `a + b n`. It may share any factor with b.
        required: false
        schema:
          type: string
        example: '1103'
      - name: b
        in: query
        description: The slope b. Give both a and b, or neither.
        required: false
        schema:
          type: string
        example: '26390'
      - name: level
        in: query
        description: Searches only this level.
        required: false
        schema:
          type: integer
          format: int32
          maximum: 4
          minimum: 1
      responses:
        '200':
          description: The series that have this z, which may be none
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Identification'
        '400':
          $ref: '#/components/responses/Malformed'
        '422':
          $ref: '#/components/responses/PastLimit'
        '429':
          $ref: '#/components/responses/RateLimited'
        '503':
          $ref: '#/components/responses/NotYet'
        default:
          $ref: '#/components/responses/Problem'
  /series/{id}:
    get:
      tags:
      - Series
      summary: Derive a series' constants
      operationId: get_series
      parameters:
      - name: id
        in: path
        description: A name from `/series`, or a whole number r up to 10¹².
        required: true
        schema:
          type: string
        example: campbell
      - name: precision
        in: query
        description: Significant digits, up to 100,000.
        required: false
        schema:
          type: integer
          format: int64
          default: 50
          minimum: 0
      - name: branch
        in: query
        description: '`negative` or `positive`, for a series given by number.'
        required: false
        schema:
          type: string
      - name: level
        in: query
        description: 1, 2, 3 or 4, for a series given by number. It is 1 if left out.
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: derivation
        in: query
        description: '`modular` takes that route even where radicals are known, as a check on them.'
        required: false
        schema:
          type: string
      - name: format
        in: query
        description: '`json`, `latex`, or `gp`, `python` or `wolfram` for a script that derives and sums the series.'
        required: false
        schema:
          type: string
        example: json
      responses:
        '200':
          description: The constants, or the script
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Constants'
            text/plain:
              schema:
                type: string
            text/x-tex:
              schema:
                type: string
        '400':
          $ref: '#/components/responses/Malformed'
        '422':
          $ref: '#/components/responses/PastLimit'
        '429':
          $ref: '#/components/responses/RateLimited'
        '503':
          $ref: '#/components/responses/NotYet'
        default:
          $ref: '#/components/responses/Problem'
  /series/{id}/exact:
    get:
      tags:
      - Series
      summary: Get the two integer polynomials that define a series
      description: A series whose degree is above 128 gets 422.
      operationId: get_exact_form
      parameters:
      - name: id
        in: path
        description: A name from `/series`, or a whole number r up to 10¹².
        required: true
        schema:
          type: string
        example: campbell
      - name: branch
        in: query
        description: '`negative` or `positive`, for a series given by number.'
        required: false
        schema:
          type: string
      - name: level
        in: query
        description: 1, 2, 3 or 4, for a series given by number. It is 1 if left out.
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: format
        in: query
        description: '`json`, `latex`, or `gp`, `python` or `wolfram` for a script that sums the series from the polynomials.'
        required: false
        schema:
          type: string
        example: json
      - name: precision
        in: query
        description: The significant digits that the script prints, up to 100,000.
        required: false
        schema:
          type: integer
          format: int64
          default: 50
          minimum: 0
      responses:
        '200':
          description: The polynomials
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/ExactForm'
            text/plain:
              schema:
                type: string
            text/x-tex:
              schema:
                type: string
        '400':
          $ref: '#/components/responses/Malformed'
        '422':
          $ref: '#/components/responses/PastLimit'
        '429':
          $ref: '#/components/responses/RateLimited'
        '503':
          $ref: '#/components/responses/NotYet'
        default:
          $ref: '#/components/responses/Problem'
  /series/{id}/radicals:
    get:
      tags:
      - Series
      summary: Get a series' constants in real radicals
      description: Unless its radicals are built in, a series gets 422 if its degree is above 64 or has a prime factor above 5.
      operationId: get_radicals
      parameters:
      - name: id
        in: path
        description: A name from `/series`, or a whole number r up to 10¹².
        required: true
        schema:
          type: string
        example: campbell
      - name: branch
        in: query
        description: '`negative` or `positive`, for a series given by number.'
        required: false
        schema:
          type: string
      - name: level
        in: query
        description: 1, 2, 3 or 4, for a series given by number. It is 1 if left out.
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: format
        in: query
        description: '`json`, `latex`, or `gp`, `python` or `wolfram` for a script that evaluates the form and sums the series.'
        required: false
        schema:
          type: string
        example: json
      - name: precision
        in: query
        description: The significant digits that a script prints, up to 100,000.
        required: false
        schema:
          type: integer
          format: int64
          default: 50
          minimum: 0
      responses:
        '200':
          description: The closed form
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Radicals'
            text/plain:
              schema:
                type: string
            text/x-tex:
              schema:
                type: string
        '400':
          $ref: '#/components/responses/Malformed'
        '422':
          $ref: '#/components/responses/PastLimit'
        '429':
          $ref: '#/components/responses/RateLimited'
        '503':
          $ref: '#/components/responses/NotYet'
        default:
          $ref: '#/components/responses/Problem'
  /series/{id}/terms:
    get:
      tags:
      - Series
      summary: List a series' terms
      operationId: get_terms
      parameters:
      - name: id
        in: path
        description: A name from `/series`, or a whole number r up to 10¹².
        required: true
        schema:
          type: string
        example: campbell
      - name: from
        in: query
        description: The first n, up to 10,000.
        required: false
        schema:
          type: integer
          format: int64
          default: 0
          minimum: 0
      - name: count
        in: query
        description: 'How many terms: up to 1,000, and fewer where the reply would pass 10 MB.'
        required: false
        schema:
          type: integer
          format: int64
          default: 10
          minimum: 0
      - name: precision
        in: query
        description: Significant digits of each value, up to 100,000.
        required: false
        schema:
          type: integer
          format: int64
          default: 50
          minimum: 0
      - name: branch
        in: query
        description: '`negative` or `positive`, for a series given by number.'
        required: false
        schema:
          type: string
      - name: level
        in: query
        description: 1, 2, 3 or 4, for a series given by number. It is 1 if left out.
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: format
        in: query
        description: '`json` or `csv`.'
        required: false
        schema:
          type: string
        example: json
      responses:
        '200':
          description: The terms
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Terms'
            text/csv:
              schema:
                type: string
        '400':
          $ref: '#/components/responses/Malformed'
        '422':
          $ref: '#/components/responses/PastLimit'
        '429':
          $ref: '#/components/responses/RateLimited'
        '503':
          $ref: '#/components/responses/NotYet'
        default:
          $ref: '#/components/responses/Problem'
  /series/{id}/convergence:
    get:
      tags:
      - Series
      summary: Measure how a series converges
      operationId: get_convergence
      parameters:
      - name: id
        in: path
        description: A name from `/series`, or a whole number r up to 10¹².
        required: true
        schema:
          type: string
        example: campbell
      - name: terms
        in: query
        description: 'How many partial sums: up to 1,000, and fewer above 700 digits a term.'
        required: false
        schema:
          type: integer
          format: int64
          default: 10
          minimum: 0
      - name: digits
        in: query
        description: Also find `terms_needed` for this many correct digits, up to 10⁹.
        required: false
        schema:
          type: integer
          format: int64
          minimum: 0
        example: 1000000
      - name: branch
        in: query
        description: '`negative` or `positive`, for a series given by number.'
        required: false
        schema:
          type: string
      - name: level
        in: query
        description: 1, 2, 3 or 4, for a series given by number. It is 1 if left out.
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: format
        in: query
        description: '`json`, `csv` or `svg`.'
        required: false
        schema:
          type: string
        example: json
      responses:
        '200':
          description: The errors of the partial sums
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Convergence'
            text/csv:
              schema:
                type: string
            image/svg+xml:
              schema:
                type: string
        '400':
          $ref: '#/components/responses/Malformed'
        '422':
          $ref: '#/components/responses/PastLimit'
        '429':
          $ref: '#/components/responses/RateLimited'
        '503':
          $ref: '#/components/responses/NotYet'
        default:
          $ref: '#/components/responses/Problem'
  /series/{id}/pi:
    get:
      tags:
      - Series
      summary: Compute π afresh with one series
      description: |-
        Nothing is cached, not even the constants. A series without radicals takes its constants from its
        polynomials, and gets 422 if its degree is above 128.
      operationId: run_series
      parameters:
      - name: id
        in: path
        description: A name from `/series`, or a whole number r up to 10¹².
        required: true
        schema:
          type: string
        example: campbell
      - name: digits
        in: query
        description: Digits after the point, up to the on-demand limit and the series' own.
        required: false
        schema:
          type: integer
          format: int64
          default: 100
          minimum: 0
        example: 1000
      - name: radix
        in: query
        description: 10 or 16.
        required: false
        schema:
          type: integer
          format: int32
          default: 10
          minimum: 0
        example: 10
      - name: branch
        in: query
        description: '`negative` or `positive`, for a series given by number.'
        required: false
        schema:
          type: string
      - name: level
        in: query
        description: 1, 2, 3 or 4, for a series given by number. It is 1 if left out.
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: format
        in: query
        description: '`json`, or `text` for the digits alone.'
        required: false
        schema:
          type: string
        example: json
      responses:
        '200':
          description: The digits and what they took
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/FreshRun'
            text/plain:
              schema:
                type: string
        '400':
          $ref: '#/components/responses/Malformed'
        '422':
          $ref: '#/components/responses/PastLimit'
        '429':
          $ref: '#/components/responses/RateLimited'
        '503':
          $ref: '#/components/responses/NotYet'
        default:
          $ref: '#/components/responses/Problem'
  /convergence:
    get:
      tags:
      - Series
      summary: Compare how several series converge
      operationId: compare_convergence
      parameters:
      - name: series
        in: query
        description: Up to eight names or numbers, with commas between. By default, every named series.
        required: false
        schema:
          type: string
        example: chudnovsky,campbell
      - name: terms
        in: query
        description: 'How many partial sums of each: up to 1,000, and fewer above 700 digits a term in all.'
        required: false
        schema:
          type: integer
          format: int64
          default: 10
          minimum: 0
      - name: digits
        in: query
        description: Also find each one's `terms_needed` for this many correct digits, up to 10⁹.
        required: false
        schema:
          type: integer
          format: int64
          minimum: 0
      - name: branch
        in: query
        description: '`negative` or `positive`, for a series given by number.'
        required: false
        schema:
          type: string
      - name: level
        in: query
        description: 1, 2, 3 or 4, for a series given by number. It is 1 if left out.
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: format
        in: query
        description: '`json`, `csv` or `svg`.'
        required: false
        schema:
          type: string
        example: json
      responses:
        '200':
          description: The errors of each series' partial sums
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Comparison'
            text/csv:
              schema:
                type: string
            image/svg+xml:
              schema:
                type: string
        '400':
          $ref: '#/components/responses/Malformed'
        '422':
          $ref: '#/components/responses/PastLimit'
        '429':
          $ref: '#/components/responses/RateLimited'
        '503':
          $ref: '#/components/responses/NotYet'
        default:
          $ref: '#/components/responses/Problem'
  /healthz:
    get:
      tags:
      - Operations
      summary: Say that the process is alive
      operationId: is_alive
      responses:
        '200':
          description: It is
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Health'
        '400':
          $ref: '#/components/responses/Malformed'
        '429':
          $ref: '#/components/responses/RateLimited'
        '503':
          $ref: '#/components/responses/NotYet'
        default:
          $ref: '#/components/responses/Problem'
  /readyz:
    get:
      tags:
      - Operations
      summary: Say whether the constants are checked and the first blocks are ready
      operationId: is_ready
      responses:
        '200':
          description: They are
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Health'
        '400':
          $ref: '#/components/responses/Malformed'
        '429':
          $ref: '#/components/responses/RateLimited'
        '503':
          $ref: '#/components/responses/NotYet'
        default:
          $ref: '#/components/responses/Problem'
  /status:
    get:
      tags:
      - Operations
      summary: Read what is stored, the limits and where the digits came from
      operationId: get_status
      responses:
        '200':
          description: The status
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Status'
        '400':
          $ref: '#/components/responses/Malformed'
        '429':
          $ref: '#/components/responses/RateLimited'
        '503':
          $ref: '#/components/responses/NotYet'
        default:
          $ref: '#/components/responses/Problem'
  /metrics:
    get:
      tags:
      - Operations
      summary: Read the Prometheus metrics
      operationId: get_metrics
      responses:
        '200':
          description: OpenMetrics text
          content:
            application/openmetrics-text:
              schema:
                type: string
        '400':
          $ref: '#/components/responses/Malformed'
        '429':
          $ref: '#/components/responses/RateLimited'
        '503':
          $ref: '#/components/responses/NotYet'
        default:
          $ref: '#/components/responses/Problem'
  /jobs:
    get:
      tags:
      - Operations
      summary: List the active jobs, then the latest
      operationId: list_jobs
      responses:
        '200':
          description: Up to 100 jobs
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobList'
        '400':
          $ref: '#/components/responses/Malformed'
        '429':
          $ref: '#/components/responses/RateLimited'
        '503':
          $ref: '#/components/responses/NotYet'
        default:
          $ref: '#/components/responses/Problem'
    post:
      tags:
      - Operations
      summary: Start a long computation
      operationId: start_job
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/Order'
        required: true
      responses:
        '202':
          description: The new job, or an active one that covers it
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
        '400':
          $ref: '#/components/responses/Malformed'
        '422':
          $ref: '#/components/responses/PastLimit'
        '429':
          $ref: '#/components/responses/RateLimited'
        '503':
          $ref: '#/components/responses/NotYet'
        default:
          $ref: '#/components/responses/Problem'
      security:
      - admin: []
  /jobs/{id}:
    get:
      tags:
      - Operations
      summary: Read a job
      operationId: get_job
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: integer
          format: int64
        example: 1
      responses:
        '200':
          description: The job
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
        '400':
          $ref: '#/components/responses/Malformed'
        '422':
          $ref: '#/components/responses/PastLimit'
        '429':
          $ref: '#/components/responses/RateLimited'
        '503':
          $ref: '#/components/responses/NotYet'
        default:
          $ref: '#/components/responses/Problem'
    delete:
      tags:
      - Operations
      summary: Cancel a job
      description: A job that has ended stays as it is.
      operationId: cancel_job
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: integer
          format: int64
        example: 1
      responses:
        '200':
          description: The job as it is now
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
        '400':
          $ref: '#/components/responses/Malformed'
        '422':
          $ref: '#/components/responses/PastLimit'
        '429':
          $ref: '#/components/responses/RateLimited'
        '503':
          $ref: '#/components/responses/NotYet'
        default:
          $ref: '#/components/responses/Problem'
      security:
      - admin: []
  /jobs/{id}/events:
    get:
      tags:
      - Operations
      summary: Follow a job
      description: |-
        Each server-sent event holds the job as JSON. The stream ends when the job does. With
        `Accept: text/event-stream` the last event has the id `end`.
      operationId: follow_job
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: integer
          format: int64
        example: 1
      responses:
        '200':
          description: The events
          content:
            text/event-stream:
              schema: {}
        '204':
          description: '`Last-Event-ID` is `end`, so the client has seen the last event'
        '400':
          $ref: '#/components/responses/Malformed'
        '422':
          $ref: '#/components/responses/PastLimit'
        '429':
          $ref: '#/components/responses/RateLimited'
        '503':
          $ref: '#/components/responses/NotYet'
        default:
          $ref: '#/components/responses/Problem'
  /openapi.yaml:
    get:
      tags:
      - Operations
      summary: Read this document
      operationId: get_openapi
      responses:
        '200':
          description: OpenAPI 3.1
          content:
            application/yaml:
              schema:
                type: object
        '400':
          $ref: '#/components/responses/Malformed'
        '429':
          $ref: '#/components/responses/RateLimited'
        '503':
          $ref: '#/components/responses/NotYet'
        default:
          $ref: '#/components/responses/Problem'
  /openapi.json:
    get:
      tags:
      - Operations
      summary: Read this document as JSON
      operationId: get_openapi_json
      responses:
        '200':
          description: OpenAPI 3.1
          content:
            application/json:
              schema:
                type: object
        '400':
          $ref: '#/components/responses/Malformed'
        '429':
          $ref: '#/components/responses/RateLimited'
        '503':
          $ref: '#/components/responses/NotYet'
        default:
          $ref: '#/components/responses/Problem'
components:
  schemas:
    ArchivedRange:
      type: object
      description: Consecutive positions, both ends included.
      required:
      - radix
      - first
      - last
      properties:
        radix:
          type: integer
          format: int32
          minimum: 0
        first:
          type: integer
          format: int64
          minimum: 0
        last:
          type: integer
          format: int64
          minimum: 0
      example:
        first: 1
        last: 100000000000000
        radix: 10
    Cache:
      type: object
      required:
      - capacity_bytes
      - bytes
      - entries
      - hits
      - misses
      properties:
        capacity_bytes:
          type: integer
          format: int64
          minimum: 0
        bytes:
          type: integer
          format: int64
          minimum: 0
        entries:
          type: integer
          format: int64
          minimum: 0
        hits:
          type: integer
          format: int64
          minimum: 0
        misses:
          type: integer
          format: int64
          minimum: 0
    Comparison:
      type: object
      required:
      - series
      properties:
        series:
          type: array
          items:
            $ref: '#/components/schemas/Convergence'
    Computation:
      type: object
      required:
      - series
      - r
      - terms
      - digits
      - radix
      - witness
      - seconds
      properties:
        series:
          type: string
        r:
          type: integer
          format: int64
        terms:
          type: integer
          format: int64
        digits:
          type: integer
          format: int64
        radix:
          type: integer
          format: int64
        witness:
          type: string
        seconds:
          type: number
          format: double
      example:
        digits: 131072
        r: 13260
        radix: 10
        seconds: 0.03
        series: campbell
        terms: 853
        witness: bbp
    Constants:
      allOf:
      - $ref: '#/components/schemas/Heading'
      - type: object
        required:
        - discriminant
        - derivation
        - precision
        - z
        - a
        - b
        - x
        - lambda_star
        - alpha
        - j
        - t
        - K
        - E
        - steps
        - formula
        properties:
          discriminant:
            type: integer
            format: int64
            description: Of the quadratic forms that `/series/{id}/exact` rests on.
          degree:
            type:
            - integer
            - 'null'
            format: int64
            description: The algebraic degree of j. It is absent where it is above 128 and would take long to find.
            minimum: 0
          derivation:
            type: string
            description: '`radicals`, or `modular` where π was an input.'
          precision:
            type: integer
            format: int64
            minimum: 0
          z:
            type: string
            example: '-1.3390e-154'
          a:
            type: string
          b:
            type: string
            example: '1.1515e2'
          x:
            type: string
            description: 4k²(1 − k²)
          lambda_star:
            type: string
            description: The singular modulus k.
          alpha:
            type: string
            description: The elliptic alpha function.
          j:
            type: string
            description: The j-invariant, which is 1728/z at level 1.
          t:
            type: string
            description: Berndt and Chan's t, which is 1 − 6a/b at level 1.
          K:
            type: string
            description: The complete elliptic integral of the first kind at k.
          E:
            type: string
            description: The complete elliptic integral of the second kind at k.
          steps:
            type: array
            items:
              $ref: '#/components/schemas/Step'
          formula:
            type: string
            description: 'The series in PARI/GP''s notation: in integers where z is rational, and otherwise in z, a and b.'
          rational:
            $ref: '#/components/schemas/RationalForm'
          quadratic:
            $ref: '#/components/schemas/QuadraticForm'
      description: |-
        The series 1/π = Σ c(n) zⁿ (a + b n). `discriminant`, `degree` and the fields from `x` to `E` describe its
        point Nτ.
    Content:
      type: object
      required:
      - content
      properties:
        content:
          type: string
      example:
        content: '314'
    Convergence:
      allOf:
      - $ref: '#/components/schemas/Heading'
      - type: object
        required:
        - partial_sums
        properties:
          partial_sums:
            type: array
            items:
              $ref: '#/components/schemas/PartialSum'
          terms_needed:
            type:
            - integer
            - 'null'
            format: int64
            description: The fewest terms with at least `digits` correct digits.
            minimum: 0
    Difference:
      type: object
      required:
      - position
      - expected
      - found
      - kind
      - before
      - after
      properties:
        position:
          type: integer
          format: int64
          minimum: 0
        expected:
          type: string
        found:
          type: string
        kind:
          type: string
          description: '`wrong`, or `missing` or `extra` where the digits after it match once shifted.'
        before:
          type: string
          description: Up to 20 of the body's digits on either side of `found`.
        after:
          type: string
    Digits:
      type: object
      required:
      - radix
      - digits
      - value
      properties:
        radix:
          type: integer
          format: int32
          minimum: 0
        start:
          type:
          - integer
          - 'null'
          format: int64
          minimum: 0
        digits:
          type: integer
          format: int64
          minimum: 0
        source:
          type:
          - string
          - 'null'
          description: '`archive` if the digits come from one, and so are not proven. Otherwise absent.'
        value:
          type: string
      example:
        digits: 2
        radix: 10
        value: '3.14'
    ExactForm:
      allOf:
      - $ref: '#/components/schemas/Heading'
      - type: object
        required:
        - discriminant
        - degree
        - j_polynomial
        - t_polynomial
        properties:
          discriminant:
            type: integer
            format: int64
            example: -163
          degree:
            type: integer
            description: The class number of the discriminant.
            minimum: 0
          j_polynomial:
            type: array
            items:
              type: string
            description: H, Hilbert's class polynomial, lowest power first.
            example:
            - '262537412640768000'
            - '1'
          t_polynomial:
            type: array
            items:
              type: string
            description: G, lowest power first.
            example:
            - '-36392030000133857280'
      description: j is a real root of H, and t = G(j) / (|discriminant|·(j − 1728)·H′(j)). Both belong to the point Nτ.
    Findings:
      type: object
      required:
      - query
      - searched
      - matches
      properties:
        query:
          type: string
          description: The digits that were searched for.
        searched:
          type: integer
          format: int64
          description: The last position of the range that was searched.
          minimum: 0
        matches:
          type: array
          items:
            $ref: '#/components/schemas/Match'
        next:
          type:
          - integer
          - 'null'
          format: int64
          description: The `from` of the next page, or null when this one is not full. In an archive it is null only at the end.
          minimum: 0
        count:
          type:
          - integer
          - 'null'
          format: int64
          description: 'With `count=true`: every match in the range, overlapping ones too.'
          minimum: 0
        source:
          type: string
          description: '`archive` if the digits come from one, and so are not proven. Otherwise absent.'
      example:
        matches: []
        next: null
        query: '1414'
        searched: 100
    FreshRun:
      type: object
      required:
      - id
      - r
      - level
      - radix
      - digits
      - terms
      - witness
      - seconds
      - value
      properties:
        id:
          type: string
        r:
          type: integer
          format: int64
          description: Where the ladder stopped.
          minimum: 0
        level:
          type: integer
          format: int32
          minimum: 0
        radix:
          type: integer
          format: int32
          minimum: 0
        digits:
          type: integer
          format: int64
          minimum: 0
        terms:
          type: integer
          format: int64
          minimum: 0
        witness:
          type: string
          description: 'The formula that confirmed the digits: `bbp`, which is Bellard''s.'
        seconds:
          type: object
          description: By phase, and their `total`.
          additionalProperties:
            type: number
            format: double
          propertyNames:
            type: string
        value:
          type: string
      example:
        digits: 2
        id: campbell
        level: 1
        r: 13260
        radix: 10
        seconds:
          constants: 0.0002
          sum: 0.00003
          total: 0.0003
        terms: 1
        value: '3.14'
        witness: bbp
    Heading:
      type: object
      description: Which series a reply is about.
      required:
      - id
      - r
      - branch
      - digits_per_term
      - level
      properties:
        id:
          type: string
        r:
          type: integer
          format: int64
          minimum: 0
        branch:
          type: string
          description: '`negative` or `positive`: the sign of z.'
        digits_per_term:
          type: number
          format: double
          description: −log₁₀|z|
        authors:
          type:
          - string
          - 'null'
        year:
          type:
          - integer
          - 'null'
          format: int32
          minimum: 0
        level:
          type: integer
          format: int32
          description: From 1 to 4. It fixes the coefficients c(n).
          minimum: 0
      example:
        branch: negative
        digits_per_term: 153.873222
        id: campbell
        level: 1
        r: 13260
    Health:
      type: object
      required:
      - status
      properties:
        status:
          type: string
      example:
        status: ok
    Identification:
      type: object
      required:
      - series
      - digits_compared
      properties:
        series:
          type: array
          items:
            $ref: '#/components/schemas/Identified'
          description: Each of our series that has this z. Those that agree come first.
        digits_compared:
          type: integer
          description: |-
            The fewest significant digits to which a value was compared: as many as a decimal has, or 200 for an
            expression. Agreement is no proof.
          example: 200
          minimum: 0
    Identified:
      allOf:
      - $ref: '#/components/schemas/Heading'
      - type: object
        properties:
          agrees:
            type: boolean
            description: Whether a/b is this series' too. It is absent if a and b were left out.
          factor:
            type: string
            description: This times the printed sum is 1/π, once a agrees.
            example: '2.8858557e-4'
          a:
            type: string
            description: The a that would agree with the given b, if the given a does not.
    Index:
      type: object
      description: The search index. Searches read the digits that it does not cover.
      required:
      - state
      - digits
      properties:
        state:
          type: string
          description: '`ready`, `incomplete` while more of it is due, `no_room` if the disk is needed for digits, or `off`.'
        digits:
          type: object
          description: The digits that it covers, by radix.
          additionalProperties:
            type: integer
            format: int64
            minimum: 0
          propertyNames:
            type: string
          example:
            '10': 131072
            '16': 0
    Job:
      type: object
      description: A computation that extends or repairs the store.
      required:
      - id
      - radix
      - digits
      - state
      - progress
      - attempts
      - created_at
      properties:
        id:
          type: integer
          format: int64
        radix:
          type: integer
          format: int32
          minimum: 0
        digits:
          type: integer
          format: int64
          description: 'What will be stored: the request, rounded up to whole blocks.'
          minimum: 0
        state:
          type: string
          description: '`queued`, `running`, `done`, `failed` or `cancelled`.'
        phase:
          type:
          - string
          - 'null'
          description: 'While it runs: `verifying`, `constants`, `sum`, `quotient`, `witness`, `conversion` or `storing`.'
        progress:
          type: number
          format: double
          description: The share of the work that is done, from 0 to 1.
        error:
          type:
          - string
          - 'null'
        attempts:
          type: integer
          format: int64
          description: How often it has been started.
        created_at:
          type: string
      example:
        attempts: 1
        created_at: 2026-03-14T15:09:26Z
        digits: 100007936
        error: null
        id: 7
        phase: sum
        progress: 0.62
        radix: 10
        state: running
    JobList:
      type: object
      required:
      - jobs
      properties:
        jobs:
          type: array
          items:
            $ref: '#/components/schemas/Job'
    LastToAppear:
      type: object
      required:
      - digits
      - position
      properties:
        digits:
          type: string
        position:
          type: integer
          format: int64
          minimum: 0
      example:
        digits: '68'
        position: 605
    Limits:
      type: object
      description: The limits on digits are for radix 10, and are lowered to what memory allows.
      required:
      - on_demand_digits
      - on_demand_position
      - max_digits
      - archive_search_digits
      - precision
      - wait_seconds
      - memory_bytes
      - body_bytes
      properties:
        on_demand_digits:
          type: integer
          format: int64
          minimum: 0
        on_demand_position:
          type: integer
          format: int64
          description: The last position for up to 32 digits in radix 16.
          minimum: 0
        max_digits:
          type: integer
          format: int64
          minimum: 0
        archive_search_digits:
          type: integer
          format: int64
          description: The most digits of an archive that one request searches. With 0, archives are not searched.
          minimum: 0
        precision:
          type: integer
          format: int64
          minimum: 0
        wait_seconds:
          type: number
          format: double
        memory_bytes:
          type: integer
          format: int64
          minimum: 0
        body_bytes:
          type: integer
          format: int64
          minimum: 0
        rate_limit:
          type:
          - integer
          - 'null'
          format: int32
          description: Requests a second for each client, or null.
          minimum: 0
    LongestRun:
      type: object
      description: The first of the longest runs of one digit.
      required:
      - digit
      - length
      - position
      properties:
        digit:
          type: string
        length:
          type: integer
          format: int64
          minimum: 0
        position:
          type: integer
          format: int64
          minimum: 0
      example:
        digit: '9'
        length: 6
        position: 762
    Match:
      type: object
      required:
      - position
      - before
      - after
      properties:
        position:
          type: integer
          format: int64
          minimum: 0
        before:
          type: string
          description: Up to 20 digits on either side.
        after:
          type: string
    Number:
      type: object
      required:
      - from
      - to
      - radix
      - start
      - compared
      - match
      properties:
        from:
          $ref: '#/components/schemas/Place'
        to:
          $ref: '#/components/schemas/Place'
        radix:
          type: integer
          format: int32
          minimum: 0
        start:
          type: integer
          format: int64
          minimum: 0
        compared:
          type: integer
          format: int64
          minimum: 0
        match:
          type: boolean
    Order:
      type: object
      required:
      - digits
      properties:
        digits:
          type: integer
          format: int64
          description: Digits after the point. A string such as "100M" works too.
          minimum: 0
        radix:
          type:
          - integer
          - 'null'
          format: int32
          description: 10, the default, or 16.
          minimum: 0
      additionalProperties: false
      example:
        digits: 100000
        radix: 10
    PartialSum:
      type: object
      required:
      - terms
      - error
      - correct_digits
      - gained
      properties:
        terms:
          type: integer
          format: int64
          minimum: 0
        error:
          type: string
          description: The sum minus 1/π, measured against a different series.
        correct_digits:
          type: integer
          format: int64
          description: ⌊−log₁₀|error|⌋
        gained:
          type: integer
          format: int64
          description: Since the sum before.
      example:
        correct_digits: 306
        error: '-1.1515534e-307'
        gained: 154
        terms: 2
    Place:
      type: object
      required:
      - line
      - column
      properties:
        line:
          type: integer
          format: int64
          minimum: 0
        column:
          type: integer
          format: int64
          minimum: 0
    Problem:
      type: object
      description: Why a request was refused or failed.
      required:
      - type
      - title
      - status
      - detail
      - code
      properties:
        type:
          type: string
        title:
          type: string
        status:
          type: integer
          format: int32
          minimum: 0
        detail:
          type: string
          description: What is wrong, and what would work.
        code:
          type: string
          description: |-
            The kind of problem, for programs. Later releases may add more.

            - `unknown_parameter`: A parameter or a field is not one that the route takes.
            - `repeated_parameter`: A parameter is given twice.
            - `malformed_value`: A parameter's value cannot be read.
            - `malformed_request`: The path, a header or the body cannot be read.
            - `unreadable_file`: The checker cannot read the file; see `line`, `column` and `cause`.
            - `unauthorized`: The admin token is missing or wrong.
            - `admin_disabled`: The service has no admin token.
            - `unknown_route`: There is no such route.
            - `unknown_series`: There is no such series.
            - `unknown_job`: There is no such job.
            - `method_not_allowed`: The route does not take this method.
            - `body_timeout`: The body stalled.
            - `precondition_failed`: A precondition does not hold.
            - `range_not_satisfiable`: `Range` starts past the end.
            - `limit_exceeded`: A limit is passed; see `limit`. The status is 413 for a body, and 431 for a head.
            - `series_diverges`: The series does not converge at this r; see `minimum`.
            - `no_radicals`: No radicals are built in or can be derived for the series.
            - `impossible_value`: A value has no meaning, alone or beside the others.
            - `rate_limited`: The client is past the rate limit.
            - `archive_damaged`: The archive's file is damaged or wrong.
            - `internal_error`: The service failed.
            - `job_pending`: The digits are still being computed; see `job`.
            - `job_ended`: The job failed or was cancelled; see `job`.
            - `not_ready`: The service is warming up or shutting down.
            - `busy`: The service has no room for the request just now.
            - `store_unavailable`: The database is down, full, read-only or damaged.
            - `archive_unavailable`: The archive cannot be read just now.
        parameter:
          type:
          - string
          - 'null'
          description: The parameter at fault. It is `id` for a series or a job in the path, and `body` for too large a body.
        suggestion:
          type:
          - string
          - 'null'
          description: The name or the route that was probably meant.
        limit:
          type:
          - integer
          - 'null'
          format: int64
          description: The largest value allowed.
          minimum: 0
        minimum:
          type:
          - integer
          - 'null'
          format: int64
          description: The smallest value allowed.
          minimum: 0
        nearest:
          oneOf:
          - $ref: '#/components/schemas/ArchivedRange'
            description: The archive's range that comes closest to the digits that were asked for.
          - type: 'null'
        job:
          type:
          - string
          - 'null'
          description: The path of the job that is computing the answer, or that failed to.
        line:
          type:
          - integer
          - 'null'
          format: int64
          description: Where an uploaded file could not be read.
          minimum: 0
        column:
          type:
          - integer
          - 'null'
          format: int64
          minimum: 0
        cause:
          type:
          - string
          - 'null'
          description: What is wrong at that place, without any advice on parameters.
      example:
        code: unknown_parameter
        detail: unknown parameter "digit"; did you mean "digits"?
        parameter: digit
        status: 400
        suggestion: digits
        title: Bad Request
        type: about:blank
    QuadraticForm:
      type: object
      description: The exact constants in PARI/GP's notation, where z is a quadratic irrational.
      required:
      - z
      - a_over_b
      - b_squared
      properties:
        z:
          type: string
        a_over_b:
          type: string
        b_squared:
          type: string
      example:
        a_over_b: (45 - 8*sqrt(5))/330
        b_squared: 45*(27 + 7*sqrt(5))/128
        z: (47 - 21*sqrt(5))/128
    Radicals:
      allOf:
      - $ref: '#/components/schemas/Heading'
      - type: object
        required:
        - discriminant
        - formula
        - steps
        properties:
          discriminant:
            type: integer
            format: int64
            example: -16555
          degree:
            type:
            - integer
            - 'null'
            format: int64
            description: The class number of the discriminant. It is absent for the highest rungs of the ladder.
            minimum: 0
          class_group:
            type: array
            items:
              type: integer
              format: int64
              minimum: 0
            description: The orders of the class group's cyclic factors, the largest first. It is absent where `degree` is.
            example:
            - 4
            - 2
            - 2
          formula:
            type: string
            description: The series in PARI/GP's notation, in terms of z, a and b.
          steps:
            type: array
            items:
              $ref: '#/components/schemas/Step'
            description: |-
              A formula holds only integers, earlier names, `+ - * / ^`, `sqrt` and `sqrtn`, and no radicand is negative. The
              last three steps are `z`, `a` and `b`.
      description: The constants of 1/π = Σ c(n) zⁿ (a + b n) in real radicals.
    Ranked:
      allOf:
      - $ref: '#/components/schemas/Heading'
      - type: object
        required:
        - degree
        - discriminant
        - class_group
        - radicals
        properties:
          degree:
            type: integer
            format: int64
            minimum: 0
          discriminant:
            type: integer
            format: int64
            example: -212160
          class_group:
            type: array
            items:
              type: integer
              format: int64
              minimum: 0
            description: The orders of the class group's cyclic factors, the largest first.
            example:
            - 12
            - 2
            - 2
            - 2
          radicals:
            type: boolean
            description: Whether `/series/{id}/radicals` has a closed form for it.
    RationalForm:
      type: object
      description: The exact constants, where z is rational.
      required:
      - z
      - a_over_b
      - b_squared
      properties:
        z:
          type: string
        a_over_b:
          type: string
        b_squared:
          type: string
      example:
        a_over_b: 1103/26390
        b_squared: 5571456800/96059601
        z: 1/96059601
    Records:
      type: object
      required:
      - records
      - named
      - searched
      properties:
        records:
          type: array
          items:
            $ref: '#/components/schemas/Ranked'
          description: |-
            The fastest series of each degree from 1 to 32, at level 1. With `degree`, that degree's series, the fastest
            first.
        named:
          type: array
          items:
            $ref: '#/components/schemas/Ranked'
          description: The named series, for comparison.
        searched:
          type: integer
          format: int64
          description: Every discriminant down to this one was searched.
          example: -250000
    SeriesList:
      type: object
      required:
      - series
      properties:
        series:
          type: array
          items:
            $ref: '#/components/schemas/Heading'
    Stats:
      type: object
      description: A request with neither `start` nor `length` gets only the fields that are required, and `sha256`.
      required:
      - radix
      - digits
      - counts
      - chi_square
      - p_value
      - longest_run
      properties:
        radix:
          type: integer
          format: int32
          minimum: 0
        start:
          type: integer
          format: int64
          minimum: 0
        digits:
          type: integer
          format: int64
          minimum: 0
        length:
          type: integer
          format: int32
          minimum: 0
        counts:
          type: array
          items:
            type: integer
            format: int64
            minimum: 0
          description: How often each string lies wholly in the range, in order from `00…0`.
          example:
          - 968
          - 1026
          - 1021
          - 974
          - 1012
          - 1046
          - 1021
          - 970
          - 948
          - 1014
        chi_square:
          type: number
          format: double
          description: |-
            The statistic against equal frequencies: Pearson's for single digits, and that of Good's serial test for
            longer strings, which overlap.
        degrees_of_freedom:
          type: integer
          format: int64
          minimum: 0
        p_value:
          type: number
          format: double
          description: The chance that random digits would be at least this uneven.
        longest_run:
          $ref: '#/components/schemas/LongestRun'
        sha256:
          type: string
          description: Of the text `3.14…`, with no newline. It is present if the range starts at 1.
        first:
          type: array
          items:
            type:
            - integer
            - 'null'
            format: int64
            minimum: 0
          description: For each string, the position where it first starts, or null.
        last_to_appear:
          oneOf:
          - $ref: '#/components/schemas/LastToAppear'
            description: The string whose first start is the latest, or null while any string is missing.
          - type: 'null'
        runs:
          type: array
          items:
            oneOf:
            - $ref: '#/components/schemas/LongestRun'
            - type: 'null'
          description: For each digit, its first longest run, or null if it does not occur.
    Status:
      type: object
      required:
      - version
      - ready
      - role
      - series
      - level
      - kernel
      - threads
      - database
      - read_only
      - stored
      - archives
      - index
      - limits
      - cache
      - computations
      properties:
        version:
          type: string
        ready:
          type: boolean
        role:
          type: string
          description: '`compute` or `serve`.'
        series:
          type: string
          description: The source of new digits.
        level:
          type: integer
          format: int32
          description: That series' level.
          minimum: 0
        kernel:
          type: string
          description: '`ifma`, `avx2`, `neon` or `gmp`.'
        threads:
          type: integer
          minimum: 0
        database:
          type: string
          description: '`sqlite` or `postgres`.'
        read_only:
          type: boolean
          description: Whether this process cannot write to the store now, as on a standby.
        stored:
          type: object
          description: Digits after the point, by radix.
          additionalProperties:
            type: integer
            format: int64
            minimum: 0
          propertyNames:
            type: string
          example:
            '10': 131072
            '16': 0
        archives:
          type: array
          items:
            $ref: '#/components/schemas/ArchivedRange'
          description: What the archives offer. Those digits are not proven.
        index:
          $ref: '#/components/schemas/Index'
        limits:
          $ref: '#/components/schemas/Limits'
        cache:
          $ref: '#/components/schemas/Cache'
        computations:
          type: array
          items:
            $ref: '#/components/schemas/Computation'
          description: The last hundred, oldest first.
    Step:
      type: object
      required:
      - name
      - formula
      - value
      properties:
        name:
          type: string
        formula:
          type: string
          description: In PARI/GP's notation, from the earlier steps.
        value:
          type: string
        radicals:
          type:
          - string
          - 'null'
          description: The closed form in the same notation, where the formula solves an equation.
      example:
        formula: -27*x / y^3
        name: z
        value: '-1.3390e-154'
    Term:
      type: object
      required:
      - n
      - coefficient
      - value
      properties:
        n:
          type: integer
          format: int64
          minimum: 0
        coefficient:
          type: string
          description: c(n), exactly.
        value:
          type: string
          description: The whole term, c(n) zⁿ (a + b n).
      example:
        coefficient: 5/72
        n: 1
        value: '-1.0737e-153'
    Terms:
      allOf:
      - $ref: '#/components/schemas/Heading'
      - type: object
        required:
        - terms
        properties:
          terms:
            type: array
            items:
              $ref: '#/components/schemas/Term'
    Unread:
      type: object
      description: The digits that were not compared, labels aside.
      required:
      - digits
      - longest
      properties:
        digits:
          type: integer
          format: int64
          minimum: 0
        longest:
          $ref: '#/components/schemas/UnreadRun'
    UnreadRun:
      type: object
      description: The length of the longest run of them, and where it starts.
      required:
      - digits
      - line
      - column
      properties:
        digits:
          type: integer
          format: int64
          minimum: 0
        line:
          type: integer
          format: int64
          minimum: 0
        column:
          type: integer
          format: int64
          minimum: 0
    Verdict:
      type: object
      description: The fields before `number_count` describe the first number that differs, or else the longest.
      required:
      - match
      - compared
      - rounded
      - differences
      - radix
      - start
      - from
      - to
      - number_count
      - numbers
      properties:
        match:
          type: boolean
          description: Whether every number in the body matches.
        compared:
          type: integer
          format: int64
          description: The number's digits after the point.
          minimum: 0
        rounded:
          type: boolean
          description: The digits match once π is rounded, rather than truncated, at the last one.
        first_difference:
          oneOf:
          - $ref: '#/components/schemas/Difference'
          - type: 'null'
        differences:
          type: integer
          format: int64
          description: How many digits differ from π's at their position.
          minimum: 0
        counted_until:
          type:
          - integer
          - 'null'
          format: int64
          description: |-
            The last position that `differences` covers. It is present if the number goes past the digits on
            offer, or is long and nothing like π.
          minimum: 0
        radix:
          type: integer
          format: int32
          minimum: 0
        start:
          type: integer
          format: int64
          description: The position of the first digit that was read.
          minimum: 0
        from:
          $ref: '#/components/schemas/Place'
          description: The first and the last digit of the part that was taken as the number.
        to:
          $ref: '#/components/schemas/Place'
        number_count:
          type: integer
          format: int64
          description: How many numbers were compared.
          minimum: 0
        numbers:
          type: array
          items:
            $ref: '#/components/schemas/Number'
          description: The first 100 of them.
        unread:
          oneOf:
          - $ref: '#/components/schemas/Unread'
          - type: 'null'
      example:
        compared: 2
        differences: 1
        first_difference:
          after: ''
          before: '31'
          expected: '4'
          found: '7'
          kind: wrong
          position: 2
        from:
          column: 1
          line: 1
        match: false
        number_count: 1
        numbers:
        - compared: 2
          from:
            column: 1
            line: 1
          match: false
          radix: 10
          start: 0
          to:
            column: 4
            line: 1
        radix: 10
        rounded: false
        start: 0
        to:
          column: 4
          line: 1
        unread: null
  responses:
    Malformed:
      description: A parameter or the body is malformed, unknown or repeated.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    NotYet:
      description: The digits are still being computed, or the service is busy or lacks its database. See `Retry-After`.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    PastLimit:
      description: The request is past a limit, given as `limit`, or is mathematically impossible.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    Problem:
      description: Any other refusal or failure.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    RateLimited:
      description: The client is past the rate limit. See `Retry-After`.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
  securitySchemes:
    admin:
      type: http
      scheme: bearer
tags:
- name: Digits
  description: Read, search, count and check digits
- name: Series
  description: Constants, terms and convergence
- name: Operations
  description: Health, metrics and jobs
