openapi: 3.1.0
info:
  title: batten
  version: 0.1.0
  summary: Turns scans into CAD, and inspects parts against their design.
  license:
    name: MIT
    identifier: MIT
  description: |
    Post a scan, and get back a curve, surface or solid with its true deviations and files for CAD,
    or a verdict on the part.

    ```sh
    curl --data-binary @wheel.csv 'localhost:8080/v1/jobs?kind=curve&tolerance=0.03&wait=30'
    curl -N localhost:8080/v1/jobs/$ID/events
    curl -O localhost:8080/v1/jobs/$ID/model.step
    ```

    ## A job's life

    A request is checked and stored before it gets its 201, so an accepted job survives a crash.
    It goes from `queued` to `running`, and ends as `succeeded`, `failed` or `cancelled`. A job
    whose worker stops goes back to `queued`. To learn of the end, pass `wait`, follow the events,
    or poll. Only a job that has succeeded has a model, deviations and samples.

    The same request gives the same model, bit for bit, on one machine, whatever the load and the
    number of workers, unless its `time_limit` strikes.

    ## Options

    Options have the same names in a JSON body, a query and a form, and may be spread over the
    query and the body. In a query or a form, lists are comma-separated and nested names are
    dotted: `degree=5,5&search.alpha=0.3`. A query may also repeat a list's key, and put a nested
    name in brackets. An option that is unknown, or that the kind and method
    would ignore, is refused by name. In this file, `x-kinds` and `x-methods` say which use an
    option; without them, all do. `x-default` is an option's default: it holds only where the option
    is used, so a client must not fill it in.

    ## Errors

    Errors are `application/problem+json` (RFC 9457), with the `field` or `line` to blame. What can
    be known at submission is refused then, and leaves no job behind. A later failure is the same
    object in the job's `error`. A route that does not take the method answers 405 with `Allow`.

    Later versions add members, warning codes and formats: ignore those that you do not know.
servers:
  - url: /
    description: The daemon that serves this file.
security:
  - bearer: []
  - {}
tags:
  - name: Jobs
    description: Create, follow and remove fits.
  - name: Results
    description: A job's points, model and deviations.
  - name: Nominals
    description: The shapes that scans are inspected against.
  - name: Service
    description: The page, this file, probes and metrics.

paths:
  /v1/jobs:
    post:
      operationId: createJob
      tags: [Jobs]
      summary: Create a job
      description: |
        Send the points in one of three ways:

        - JSON, whatever the content type says: an object with `points` and options, or a bare
          array of points with options in the query.
        - A file as the body, with options in the query. Its content decides the format.
        - `multipart/form-data` with a part `file`, and options as fields. Empty fields are ignored.

        JSON and files may be gzipped, and may be UTF-16 or start with a byte-order mark. Rows with
        a missing reading are skipped and counted. A job holds up to 20 million points.

        With `source`, send no points: the job takes those of an earlier one.
      parameters: &job-parameters
        - $ref: '#/components/parameters/Wait'
        - $ref: '#/components/parameters/Prefer'
        - name: Idempotency-Key
          in: header
          description: >-
            Makes a retry safe. The same key again answers 200 with the first job, or 422 if the
            request differs. Each account has keys of its own.
          schema: {type: string}
          example: station-4-scan-1182
        - name: kind
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/kind'}
        - name: method
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/method'}
        - name: tolerance
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/tolerance'}
        - name: control_points
          in: query
          explode: false
          schema: {$ref: '#/components/schemas/Options/properties/control_points'}
        - name: segments
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/segments'}
        - name: criterion
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/criterion'}
        - name: degree
          in: query
          explode: false
          schema: {$ref: '#/components/schemas/Options/properties/degree'}
        - name: basis
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/basis'}
        - name: topology
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/topology'}
        - name: trim
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/trim'}
        - name: parameterization
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/parameterization'}
        - name: knots
          in: query
          explode: false
          schema: {$ref: '#/components/schemas/Options/properties/knots'}
        - name: domain
          in: query
          explode: false
          schema: {$ref: '#/components/schemas/Options/properties/domain'}
        - name: closed
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/closed'}
        - name: ordered
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/ordered'}
        - name: corners
          in: query
          explode: false
          schema: {$ref: '#/components/schemas/Options/properties/corners'}
        - name: through
          in: query
          explode: false
          schema: {$ref: '#/components/schemas/Options/properties/through'}
        - name: shape
          in: query
          explode: false
          schema: {$ref: '#/components/schemas/Options/properties/shape'}
        - name: splines
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/splines'}
        - name: pin_ends
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/pin_ends'}
        - name: start_tangent
          in: query
          explode: false
          schema: {$ref: '#/components/schemas/Options/properties/start_tangent'}
        - name: end_tangent
          in: query
          explode: false
          schema: {$ref: '#/components/schemas/Options/properties/end_tangent'}
        - name: association
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/association'}
        - name: radius
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/radius'}
        - name: direction
          in: query
          explode: false
          schema: {$ref: '#/components/schemas/Options/properties/direction'}
        - name: probe_radius
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/probe_radius'}
        - name: feature
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/feature'}
        - name: filter_upr
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/filter_upr'}
        - name: filter_wavelength
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/filter_wavelength'}
        - name: form_tolerance
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/form_tolerance'}
        - name: diameter_limits
          in: query
          explode: false
          schema: {$ref: '#/components/schemas/Options/properties/diameter_limits'}
        - name: nominal
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/nominal'}
        - name: limits
          in: query
          explode: false
          schema: {$ref: '#/components/schemas/Options/properties/limits'}
        - name: align
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/align'}
        - name: lock
          in: query
          explode: false
          schema: {$ref: '#/components/schemas/Options/properties/lock'}
        - name: align_on
          in: query
          explode: false
          schema: {$ref: '#/components/schemas/Options/properties/align_on'}
        - name: outliers
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/outliers'}
        - name: grid
          in: query
          explode: false
          schema: {$ref: '#/components/schemas/Options/properties/grid'}
        - name: seed
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/seed'}
        - name: runs
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/runs'}
        - name: time_limit
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/time_limit'}
        - name: columns
          in: query
          explode: false
          schema: {$ref: '#/components/schemas/Options/properties/columns'}
        - name: layout
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/layout'}
        - name: spacing
          in: query
          explode: false
          schema: {$ref: '#/components/schemas/Options/properties/spacing'}
        - name: no_data
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/no_data'}
        - name: decimal
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/decimal'}
        - name: base_radius
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/base_radius'}
        - name: sheet
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/sheet'}
        - name: units
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/units'}
        - name: height_units
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/height_units'}
        - name: label
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/label'}
        - name: search.population
          in: query
          schema: {$ref: '#/components/schemas/SearchOptions/properties/population'}
        - name: search.iterations
          in: query
          schema: {$ref: '#/components/schemas/SearchOptions/properties/iterations'}
        - name: search.init
          in: query
          schema: {$ref: '#/components/schemas/SearchOptions/properties/init'}
        - name: search.polish
          in: query
          schema: {$ref: '#/components/schemas/SearchOptions/properties/polish'}
        - name: search.alpha
          in: query
          schema: {$ref: '#/components/schemas/SearchOptions/properties/alpha'}
        - name: search.alpha_decay
          in: query
          schema: {$ref: '#/components/schemas/SearchOptions/properties/alpha_decay'}
        - name: search.beta0
          in: query
          schema: {$ref: '#/components/schemas/SearchOptions/properties/beta0'}
        - name: search.gamma
          in: query
          schema: {$ref: '#/components/schemas/SearchOptions/properties/gamma'}
        - name: search.mu
          in: query
          schema: {$ref: '#/components/schemas/SearchOptions/properties/mu'}
        - name: search.pa
          in: query
          schema: {$ref: '#/components/schemas/SearchOptions/properties/pa'}
        - name: search.pa_min
          in: query
          schema: {$ref: '#/components/schemas/SearchOptions/properties/pa_min'}
        - name: search.pa_max
          in: query
          schema: {$ref: '#/components/schemas/SearchOptions/properties/pa_max'}
        - name: search.step
          in: query
          schema: {$ref: '#/components/schemas/SearchOptions/properties/step'}
        - name: search.levy_beta
          in: query
          schema: {$ref: '#/components/schemas/SearchOptions/properties/levy_beta'}
        - name: search.weight
          in: query
          schema: {$ref: '#/components/schemas/SearchOptions/properties/weight'}
        - name: search.temperature
          in: query
          schema: {$ref: '#/components/schemas/SearchOptions/properties/temperature'}
        - name: search.final_temperature
          in: query
          schema: {$ref: '#/components/schemas/SearchOptions/properties/final_temperature'}
        - name: search.cooling
          in: query
          schema: {$ref: '#/components/schemas/SearchOptions/properties/cooling'}
        - name: search.samples
          in: query
          schema: {$ref: '#/components/schemas/SearchOptions/properties/samples'}
        - name: search.min_gap
          in: query
          schema: {$ref: '#/components/schemas/SearchOptions/properties/min_gap'}
        - name: search.front_size
          in: query
          schema: {$ref: '#/components/schemas/SearchOptions/properties/front_size'}
        - name: source
          in: query
          schema: {$ref: '#/components/schemas/Source'}
        - name: priority
          in: query
          schema: {$ref: '#/components/schemas/Priority'}
        - name: metadata
          in: query
          style: deepObject
          explode: true
          schema: {$ref: '#/components/schemas/Metadata'}
        - name: weights
          in: query
          explode: false
          schema: {$ref: '#/components/schemas/Weights'}
      requestBody: {$ref: '#/components/requestBodies/Scan'}
      responses: &job-responses
        '200':
          description: The job that this `Idempotency-Key` created before.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Job'}
        '201':
          description: The job is stored. With `wait`, it may already have ended.
          headers:
            Location:
              description: The job's path.
              required: true
              schema: {type: string}
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Job'}
              examples:
                succeeded: {$ref: '#/components/examples/SucceededJob'}
        '400': {$ref: '#/components/responses/Unreadable'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '422': {$ref: '#/components/responses/Unusable'}
        '429': {$ref: '#/components/responses/QueueFull'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
        '507': {$ref: '#/components/responses/NoRoom'}
    get:
      operationId: listJobs
      tags: [Jobs]
      summary: List jobs
      description: Newest first, each with a `summary` in place of its result.
      parameters:
        - name: state
          in: query
          description: Only jobs in this state.
          schema: {$ref: '#/components/schemas/State'}
        - name: label
          in: query
          description: Only jobs with just this label.
          schema: {type: string}
        - name: search
          in: query
          description: >-
            Only jobs with this text in their label or in a value of their metadata. The case of
            A to Z is ignored.
          schema: {type: string}
        - name: kind
          in: query
          description: Only jobs of this kind.
          schema: {$ref: '#/components/schemas/Options/properties/kind'}
        - name: tolerance_met
          in: query
          description: Only jobs whose model kept, or missed, its tolerance.
          schema: {type: boolean}
        - name: verdict
          in: query
          description: Only jobs with this verdict.
          schema: {type: string, enum: [pass, fail]}
        - name: metadata
          in: query
          description: 'Only jobs with all of these pairs, up to 8: `metadata.serial=W-118`.'
          style: deepObject
          explode: true
          schema: {$ref: '#/components/schemas/Metadata'}
        - name: owner
          in: query
          description: Only the jobs of this account.
          schema: {type: string}
        - name: since
          in: query
          description: Only jobs created at this RFC 3339 time or later. A date alone is in UTC.
          schema: {type: string}
          example: '2026-03-02T06:00:00+01:00'
        - name: limit
          in: query
          description: The most jobs on a page.
          schema: {type: integer, minimum: 1, maximum: 1000, default: 50}
        - name: cursor
          in: query
          description: The `next` of the page before.
          schema: {type: string}
      responses:
        '200':
          description: A page of jobs.
          content:
            application/json:
              schema:
                type: object
                required: [jobs, next]
                properties:
                  jobs:
                    type: array
                    items: {$ref: '#/components/schemas/Job'}
                  next:
                    description: The `cursor` of the next page, or null on the last.
                    type: [string, 'null']
              example: {jobs: [], next: null}
        '400': {$ref: '#/components/responses/Unreadable'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '422': {$ref: '#/components/responses/Unusable'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/jobs/file:
    post:
      operationId: createJobFromFile
      tags: [Jobs]
      summary: Create a job from a file
      description: >-
        The same as `POST /v1/jobs`, for generated clients, which know one type of body a route.
      parameters: *job-parameters
      requestBody:
        required: true
        content:
          application/octet-stream: {}
      responses: *job-responses

  /v1/jobs/{id}:
    parameters:
      - $ref: '#/components/parameters/Id'
    get:
      operationId: getJob
      tags: [Jobs]
      summary: Read a job
      description: With its `result`, once it has succeeded.
      parameters:
        - $ref: '#/components/parameters/Wait'
        - $ref: '#/components/parameters/Prefer'
      responses:
        '200':
          description: The job.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Job'}
              examples:
                succeeded: {$ref: '#/components/examples/SucceededJob'}
        '400': {$ref: '#/components/responses/Unreadable'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '422': {$ref: '#/components/responses/Unusable'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
    delete:
      operationId: deleteJob
      tags: [Jobs]
      summary: Delete a job
      description: Cancels it if need be, and removes it with its points.
      responses:
        '204':
          description: The job is gone.
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '422': {$ref: '#/components/responses/Unusable'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/jobs/{id}/cancel:
    parameters:
      - $ref: '#/components/parameters/Id'
    post:
      operationId: cancelJob
      tags: [Jobs]
      summary: Cancel a job
      description: A running fit stops within a second. A job that has ended stays as it is.
      responses:
        '200':
          description: The job.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Job'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '422': {$ref: '#/components/responses/Unusable'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/jobs/{id}/events:
    parameters:
      - $ref: '#/components/parameters/Id'
    get:
      operationId: followJob
      tags: [Jobs]
      summary: Follow a job
      description: |
        Server-sent events, or one JSON object a line with `Accept: application/x-ndjson`.

        `progress` events hold the job's `progress`, at most about 20 times a second. The last
        event is `done`, with the whole job; then the stream closes. A late subscriber gets `done`
        at once. A quiet stream carries heartbeats: comments, or `heartbeat` lines.
      parameters:
        - name: model
          in: query
          description: Adds the best model so far to `progress` events, where the method has one.
          schema: {type: boolean, default: false}
        - name: Last-Event-ID
          in: header
          description: The `id` of the last event seen. Browsers send it when they reconnect.
          schema: {type: string}
      responses:
        '200':
          description: The stream.
          content:
            text/event-stream:
              schema: {type: string}
              example: |
                id: 1
                event: progress
                data: {"fraction":0.25,"phase":"searching","iteration":250,"best":0.041}
            application/x-ndjson:
              schema: {$ref: '#/components/schemas/Event'}
        '204':
          description: The subscriber has already seen `done`.
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '422': {$ref: '#/components/responses/Unusable'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/jobs/{id}/points:
    parameters:
      - $ref: '#/components/parameters/Id'
    get:
      operationId: getPoints
      tags: [Results]
      summary: The points as read
      description: In any state of the job. Missing readings are left out.
      parameters:
        - name: limit
          in: query
          description: Thins the points evenly to this many, keeping the first and the last.
          schema: {type: integer, minimum: 1}
      responses:
        '200':
          description: The points, in input order.
          content:
            application/json:
              schema:
                type: object
                required: [points]
                properties:
                  points: {$ref: '#/components/schemas/Points'}
                  curves: {$ref: '#/components/schemas/CurveIndices'}
              example: {points: [[0, 0], [1, 0.8], [2, 0.9]]}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '422': {$ref: '#/components/responses/Unusable'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/jobs/{id}/deviations:
    parameters:
      - $ref: '#/components/parameters/Id'
      - $ref: '#/components/parameters/Wait'
    get:
      operationId: getDeviations
      tags: [Results]
      summary: Each point's distance from the model
      description: >-
        Measured on the returned model: vertically for a function, else to the nearest point.
        Where the model has sides, positive is above, to the left, outside or along the normal.
      parameters:
        - name: limit
          in: query
          description: >-
            For plots. Cuts the points into this many even stretches, and gives the worst point and
            the worst outlier of each, with `indices` and `points`.
          schema: {type: integer, minimum: 1}
      responses:
        '200':
          description: One entry a point, in input order.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Deviations'}
              example: {parameters: [0, 0.48, 1], deviations: [0.002, -0.004, 0.001], outliers: []}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/NotSucceeded'}
        '422': {$ref: '#/components/responses/Unusable'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/jobs/{id}/deviations.csv:
    parameters:
      - $ref: '#/components/parameters/Id'
      - $ref: '#/components/parameters/Wait'
    get:
      operationId: getDeviationsCsv
      tags: [Results]
      summary: The deviations as CSV
      description: >-
        The columns are `index`, `x`, `y`, `z` (in 3D), `parameter` (`u` and `v` on a surface),
        `deviation`, `curve` (in a part) and `outlier` (0 or 1).
      responses:
        '200':
          description: A header, then one row a point.
          headers:
            Content-Disposition: {$ref: '#/components/headers/ContentDisposition'}
          content:
            text/csv:
              schema: {type: string}
              example: |
                index,x,y,parameter,deviation,outlier
                0,0,0,0,0.002,0
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/NotSucceeded'}
        '422': {$ref: '#/components/responses/Unusable'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/jobs/{id}/deviations.ply:
    parameters:
      - $ref: '#/components/parameters/Id'
      - $ref: '#/components/parameters/Wait'
    get:
      operationId: getDeviationsPly
      tags: [Results]
      summary: The deviations as a coloured cloud
      description: >-
        A binary PLY file whose vertices have `x`, `y`, `z`, `deviation`, `red`, `green`, `blue`
        and `outlier`. An inspection's points are in the nominal's frame.
      responses:
        '200':
          description: The file.
          headers:
            Content-Disposition: {$ref: '#/components/headers/ContentDisposition'}
          content:
            application/octet-stream:
              schema: {type: string, format: binary}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/NotSucceeded'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '422': {$ref: '#/components/responses/Unusable'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/jobs/{id}/report.html:
    parameters:
      - $ref: '#/components/parameters/Id'
      - $ref: '#/components/parameters/Wait'
    get:
      operationId: getReport
      tags: [Results]
      summary: A report to print and file
      description: One self-contained page without scripts, for a job of any kind.
      responses:
        '200':
          description: The page.
          content:
            text/html:
              schema: {type: string}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/NotSucceeded'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '422': {$ref: '#/components/responses/Unusable'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/jobs/{id}/model.json:
    parameters:
      - $ref: '#/components/parameters/Id'
      - $ref: '#/components/parameters/Wait'
    get:
      operationId: getModel
      tags: [Results]
      summary: The model alone
      description: The same as the job's `result.model`.
      responses:
        '200':
          description: The model.
          headers:
            Content-Disposition: {$ref: '#/components/headers/ContentDisposition'}
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Model'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/NotSucceeded'}
        '422': {$ref: '#/components/responses/Unusable'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/jobs/{id}/model.{format}:
    parameters:
      - $ref: '#/components/parameters/Id'
      - $ref: '#/components/parameters/Wait'
    get:
      operationId: exportModel
      tags: [Results]
      summary: The model as a file for CAD
      description: >-
        STEP and IGES hold every model; DXF holds curves, SVG and G-code (`nc`) curves in a plane,
        and STL and OBJ meshes of surfaces. A format that cannot hold the model gets 422, naming
        those that can.
      parameters:
        - name: format
          in: path
          required: true
          description: The file's format.
          schema:
            type: string
            enum: [step, iges, dxf, svg, nc, stl, obj]
        - name: chord_tolerance
          in: query
          description: >-
            How far a mesh or an approximated drawing may be from the model, in the data's unit.
            The default follows the model's size. Exact formats meet any value.
          schema: {type: number, exclusiveMinimum: 0}
      responses:
        '200':
          description: The file.
          headers:
            Content-Disposition: {$ref: '#/components/headers/ContentDisposition'}
          content:
            model/step: {}
            model/iges: {}
            image/vnd.dxf: {}
            image/svg+xml: {}
            text/x-gcode: {}
            model/stl: {}
            model/obj: {}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/NotSucceeded'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '422': {$ref: '#/components/responses/Unusable'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/jobs/{id}/files/{name}:
    parameters:
      - $ref: '#/components/parameters/Id'
      - $ref: '#/components/parameters/Wait'
    get:
      operationId: downloadFile
      tags: [Results]
      summary: Any output as plain bytes
      description: >-
        The same bytes as `/v1/jobs/{id}/{name}`, for generated clients, which take a type of
        content that they do not know for JSON.
      parameters:
        - name: name
          in: path
          required: true
          description: Such as model.step, deviations.csv or report.html.
          schema: {type: string}
        - name: chord_tolerance
          in: query
          description: As for the model's files.
          schema: {type: number, exclusiveMinimum: 0}
      responses:
        '200':
          description: The file.
          content:
            application/octet-stream: {}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/NotSucceeded'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '422': {$ref: '#/components/responses/Unusable'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/jobs/{id}/samples:
    parameters:
      - $ref: '#/components/parameters/Id'
      - $ref: '#/components/parameters/Wait'
    get:
      operationId: getSamples
      tags: [Results]
      summary: Points on the model
      description: >-
        With tangents or normals and curvature. They are evenly spaced along a curve's length, in a
        function's x, and in a surface's parameters.
      parameters:
        - name: count
          in: query
          explode: false
          description: >-
            The samples along a curve, or along each curve of a part (default 100). On a surface,
            the samples each way (default 20), or `nu,nv`. At most 250,000 in all.
          schema:
            type: [integer, array]
            minimum: 2
            items: {type: integer, minimum: 2}
            maxItems: 2
        - name: at
          in: query
          explode: false
          description: >-
            Instead of `count`, the places of the samples: a function's x, a height map's pairs of x
            and y, or else parameters as `deviations` reports them. All must lie within the model.
          schema: {type: array, items: {type: number}, minItems: 1}
      responses:
        '200':
          description: The samples; for a part, those of each curve.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Samples'}
              example:
                parameters: [0, 3.14159]
                points: [[5, 0], [-5, 0]]
                tangents: [[0, 1], [0, -1]]
                curvature: [0.2, 0.2]
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/NotSucceeded'}
        '422': {$ref: '#/components/responses/Unusable'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/jobs/{id}/mesh:
    parameters:
      - $ref: '#/components/parameters/Id'
      - $ref: '#/components/parameters/Wait'
    get:
      operationId: getMesh
      tags: [Results]
      summary: The model as triangles
      description: >-
        For viewers: any model that has faces, cut to its borders, in at most 500,000 triangles.
        Faces share the vertices on their edges, so a closed solid is watertight. Curves get 422.
        An inspection gives its nominal, in the job's `units`; a profile has only `edges`.
      parameters:
        - name: chord_tolerance
          in: query
          description: >-
            How far the triangles may be from the model, in the data's unit. The default is 0.03% of
            its size, or more if that needs too many.
          schema: {type: number, exclusiveMinimum: 0}
      responses:
        '200':
          description: The mesh.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Mesh'}
              example:
                vertices: [[0, 0, 0], [4, 0, 0], [0, 3, 0]]
                triangles: [[0, 1, 2]]
                faces: [0]
                edges: [[0, 1], [1, 2], [2, 0]]
                chord_tolerance: 0.0015
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/NotSucceeded'}
        '422': {$ref: '#/components/responses/Unusable'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/jobs/{id}/compare/{other}:
    parameters:
      - $ref: '#/components/parameters/Id'
    get:
      operationId: compareJobs
      tags: [Results]
      summary: Compare the runs of two jobs
      description: >-
        Wilcoxon's two-sided tests on the jobs' `runs`, with SciPy's statistics. A `fixed` job
        counts as a constant, restated in the other's criterion. Jobs of different kinds, searches
        of different criteria, and jobs without runs get 422.
      parameters:
        - name: other
          in: path
          required: true
          description: The second job's id.
          schema: {type: string}
        - name: level
          in: query
          description: A test is `significant` where its p-value is below this.
          schema: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1, default: 0.05}
      responses:
        '200':
          description: Both tests.
          content:
            application/json:
              schema:
                type: object
                required: [signed_rank, rank_sum, level]
                properties:
                  signed_rank:
                    description: Run against run; null where the jobs have unequal numbers of runs.
                    oneOf:
                      - $ref: '#/components/schemas/RankTest'
                      - type: 'null'
                  rank_sum: {$ref: '#/components/schemas/RankTest'}
                  level: {type: number}
              example:
                signed_rank: {statistic: 0, p_value: 0.00195, significant: true}
                rank_sum: {statistic: 0, p_value: 0.00018, significant: true}
                level: 0.05
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/NotSucceeded'}
        '422': {$ref: '#/components/responses/Unusable'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/preview:
    post:
      operationId: previewScan
      tags: [Jobs]
      summary: See how a file is read
      description: >-
        Reads an upload as a job would, and stores nothing. It takes any option of a job, but needs
        no `kind`; without one, only the options listed here have an effect.
      parameters:
        - name: kind
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/kind'}
        - name: grid
          in: query
          explode: false
          schema: {$ref: '#/components/schemas/Options/properties/grid'}
        - name: columns
          in: query
          explode: false
          schema: {$ref: '#/components/schemas/Options/properties/columns'}
        - name: layout
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/layout'}
        - name: spacing
          in: query
          explode: false
          schema: {$ref: '#/components/schemas/Options/properties/spacing'}
        - name: no_data
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/no_data'}
        - name: decimal
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/decimal'}
        - name: base_radius
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/base_radius'}
        - name: sheet
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/sheet'}
        - name: source
          in: query
          schema: {$ref: '#/components/schemas/Source'}
        - name: sample
          in: query
          description: Adds up to this many points, evenly thinned.
          schema: {type: integer, minimum: 1, maximum: 1000000}
      requestBody: {$ref: '#/components/requestBodies/Scan'}
      responses:
        '200':
          description: What was read.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Preview'}
              example:
                format: text
                points: 3
                dimension: 2
                skipped: 0
                first: [[0, 0], [1, 0.8], [2, 0.9]]
                bounds: {min: [0, 0], max: [2, 0.9]}
                warnings: []
        '400': {$ref: '#/components/responses/Unreadable'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '422': {$ref: '#/components/responses/Unusable'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/nominals:
    get:
      operationId: listNominals
      tags: [Nominals]
      summary: List nominals
      description: All of them, by name. A store holds up to 10,000.
      responses:
        '200':
          description: The nominals.
          content:
            application/json:
              schema:
                type: object
                required: [nominals]
                properties:
                  nominals:
                    type: array
                    items: {$ref: '#/components/schemas/Nominal'}
              example: {nominals: []}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '422': {$ref: '#/components/responses/Unusable'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/nominals/{name}:
    parameters:
      - name: name
        in: path
        required: true
        description: The nominal's name.
        schema: {type: string, pattern: '^[A-Za-z0-9_-][A-Za-z0-9._-]{0,63}$'}
    put:
      operationId: putNominal
      tags: [Nominals]
      summary: Store a nominal
      description: >-
        From a file (STEP, IGES curves, DXF, a mesh, or a table of profile points), or with `source`
        from a job's model. Stored, it may take up to 256 MiB. Jobs that exist keep the version
        that they named.
      parameters:
        - name: source
          in: query
          description: A job that has succeeded. Send no file and no other option with it.
          schema: {type: string}
        - name: units
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/units'}
        - name: closed
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/closed'}
        - name: columns
          in: query
          explode: false
          schema: {$ref: '#/components/schemas/Options/properties/columns'}
        - name: layout
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/layout'}
        - name: spacing
          in: query
          explode: false
          schema: {$ref: '#/components/schemas/Options/properties/spacing'}
        - name: base_radius
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/base_radius'}
        - name: sheet
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/sheet'}
        - name: no_data
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/no_data'}
        - name: decimal
          in: query
          schema: {$ref: '#/components/schemas/Options/properties/decimal'}
      requestBody:
        content:
          application/octet-stream: {}
      responses:
        '200':
          description: It has replaced the nominal of that name.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Nominal'}
        '201':
          description: It is stored.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Nominal'}
        '400': {$ref: '#/components/responses/Unreadable'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '409': {$ref: '#/components/responses/NotSucceeded'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '422': {$ref: '#/components/responses/Unusable'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
        '507': {$ref: '#/components/responses/NoRoom'}
    get:
      operationId: getNominal
      tags: [Nominals]
      summary: Describe a nominal
      description: The version that the name has now.
      responses:
        '200':
          description: The nominal.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Nominal'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '422': {$ref: '#/components/responses/Unusable'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
    delete:
      operationId: deleteNominal
      tags: [Nominals]
      summary: Delete a nominal
      description: Frees the name. Jobs that named it keep their version.
      responses:
        '204':
          description: The name is gone.
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '422': {$ref: '#/components/responses/Unusable'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /:
    get:
      operationId: getPage
      tags: [Service]
      summary: The web page
      security: []
      responses:
        '200':
          description: The page.
          content:
            text/html:
              schema: {type: string}
        '304':
          description: The client's copy is current.
        '403': {$ref: '#/components/responses/Forbidden'}

  /openapi.yaml:
    get:
      operationId: getSpecification
      tags: [Service]
      summary: This file
      security: []
      responses:
        '200':
          description: The specification.
          content:
            application/yaml: {}
        '304':
          description: The client's copy is current.
        '403': {$ref: '#/components/responses/Forbidden'}

  /healthz:
    get:
      operationId: getHealth
      tags: [Service]
      summary: Is the process alive?
      security: []
      responses:
        '200': {$ref: '#/components/responses/Healthy'}
        '403': {$ref: '#/components/responses/Forbidden'}

  /readyz:
    get:
      operationId: getReadiness
      tags: [Service]
      summary: Can it take jobs?
      description: Answers 503 while the store is unavailable or the daemon is stopping.
      security: []
      responses:
        '200': {$ref: '#/components/responses/Healthy'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /metrics:
    get:
      operationId: getMetrics
      tags: [Service]
      summary: Prometheus metrics
      description: Queue depth, job states, durations and refusals.
      responses:
        '200':
          description: Prometheus's text format.
          content:
            text/plain:
              schema: {type: string}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '422': {$ref: '#/components/responses/Unusable'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

webhooks:
  jobEnded:
    post:
      operationId: jobEnded
      tags: [Jobs]
      summary: A job has ended
      description: >-
        Posted to the daemon's `--webhook` at least once, and signed as the Standard Webhooks
        specification says.
      security: []
      parameters:
        - name: webhook-id
          in: header
          required: true
          description: The same for every try of one job.
          schema: {type: string}
        - name: webhook-timestamp
          in: header
          required: true
          description: This try's time, in seconds since 1970.
          schema: {type: integer}
        - name: webhook-signature
          in: header
          required: true
          description: '`v1,` and the HMAC-SHA256 of `id.timestamp.body`, in base64.'
          schema: {type: string}
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/Announcement'}
      responses:
        2XX:
          description: The receiver has it.
        4XX:
          description: It is sent again later, as after any other answer or none.

components:
  securitySchemes:
    bearer:
      type: http
      scheme: bearer
      description: >-
        A token of the daemon's `--accounts-file` or `--token-file`; with neither, none is needed.
        A `station` submits, sees only its own jobs, and reads nominals. A `viewer` reads
        everything. An `admin`, as every line of `--token-file` is, does everything.

  parameters:
    Id:
      name: id
      in: path
      required: true
      description: The job's id.
      schema: {type: string}
    Wait:
      name: wait
      in: query
      description: >-
        Holds the answer until the job ends or this many seconds (at most 300) have passed. The job
        goes on either way.
      schema: {type: number, minimum: 0}
    Prefer:
      name: Prefer
      in: header
      description: '`wait=N` does the same as the argument `wait`.'
      schema: {type: string}
      example: wait=30

  headers:
    ContentDisposition:
      description: A file name made from the job's label, or from its id.
      required: true
      schema: {type: string}
    RetryAfter:
      description: Seconds to wait before trying again.
      required: true
      schema: {type: integer}

  requestBodies:
    Scan:
      description: Left out with `source`.
      content:
        application/json:
          schema:
            oneOf:
              - $ref: '#/components/schemas/Request'
              - $ref: '#/components/schemas/Readings'
          examples:
            curve:
              summary: A curve to a tolerance
              value:
                kind: curve
                tolerance: 0.01
                points: [[0, 0], [1, 0.8], [2, 0.9], [3, 0.1], [4, -0.8], [5, -1]]
            search:
              summary: Five runs of the firefly search on a function
              value:
                kind: function
                method: firefly
                control_points: 5
                runs: 5
                search: {population: 20, iterations: 50}
                points: [[0, 0], [1, 0.8], [2, 0.9], [3, 0.1], [4, -0.8], [5, -1], [6, -0.3]]
            part:
              summary: A part of a line and an arc
              value:
                kind: part
                tolerance: 0.01
                curves:
                  - {label: base, points: [[-5, 0], [0, 0], [5, 0]]}
                  - {label: dome, points: [[5, 0], [4, 3], [3, 4], [0, 5], [-3, 4], [-5, 0]]}
        application/octet-stream: {}
        multipart/form-data:
          schema:
            type: object
            required: [file]
            properties:
              file:
                description: The scan, in any format that a body may have.
                type: string
                contentMediaType: application/octet-stream
            additionalProperties:
              description: Options, written as in a query.
              type: string

  responses:
    Healthy:
      description: Yes.
      content:
        application/json:
          schema:
            type: object
            required: [status]
            properties:
              status: {const: ok}
    Unreadable:
      description: The request, the JSON or the file cannot be read.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
          example:
            type: about:blank
            title: Bad Request
            status: 400
            detail: 'The JSON cannot be read at line 1, column 33: it ends too early.'
            line: 1
    Unauthorized:
      description: The token is missing or wrong.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
    Forbidden:
      description: >-
        The account's role does not allow it, or the request comes from another site's page or
        names a foreign host.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
    NotFound:
      description: There is no such job, output or nominal.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
    NotSucceeded:
      description: The job has not succeeded, so it has no model.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
    TooLarge:
      description: Past a limit on size, which `detail` states.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
    Unusable:
      description: Readable but unusable, such as ragged points or an option out of range.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
          example:
            type: about:blank
            title: Unprocessable Content
            status: 422
            detail: There is no option `tolerence`. The nearest valid name is `tolerance`.
            field: tolerence
    QueueFull:
      description: The queue is full.
      headers:
        Retry-After: {$ref: '#/components/headers/RetryAfter'}
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
    Internal:
      description: A fault in the daemon, or damage to its store.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
    NoRoom:
      description: The store has no room for this upload, though it takes others.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
    Unavailable:
      description: The store is unavailable, or the daemon is out of memory or connections for now.
      headers:
        Retry-After: {$ref: '#/components/headers/RetryAfter'}
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}

  examples:
    SucceededJob:
      summary: A curve that has been fitted
      value:
        id: 019b3f0e-7c52-7a41-9d06-5be1c2f4a873
        state: succeeded
        label: null
        metadata: {serial: W-118}
        priority: normal
        owner: null
        source: null
        created_at: '2026-03-02T09:15:04.211Z'
        started_at: '2026-03-02T09:15:04.212Z'
        finished_at: '2026-03-02T09:15:04.214Z'
        options:
          kind: curve
          method: auto
          tolerance: 0.01
          degree: 3
          closed: false
          ordered: true
          corners: auto
          pin_ends: false
          outliers: 0
          seed: 1
          units: mm
        input: {format: json, points: 4, dimension: 2, skipped: 0}
        progress: {fraction: 1, phase: done, iteration: 1, best: 0}
        warnings: []
        error: null
        summary: {max_deviation: 0, tolerance_met: true, verdict: null}
        result:
          model:
            type: bspline_curve
            degree: 3
            knots: [0, 0, 0, 0, 1, 1, 1, 1]
            control_points: [[0, 0], [1, 0], [2, 0], [3, 0]]
            closed: false
          metrics:
            {points: 4, outliers: 0, sse: 0, rmse: 0, max_deviation: 0, tolerance_met: true,
             length: 3}
          seconds: 0.0002

  schemas:
    Request:
      description: Points and options in one object. A null option counts as not given.
      allOf:
        - $ref: '#/components/schemas/Options'
        - type: object
          properties:
            points: {$ref: '#/components/schemas/Readings'}
            curves:
              description: For kind `part`, instead of `points`. Up to 100,000.
              type: array
              items:
                type: object
                required: [points]
                properties:
                  points: {$ref: '#/components/schemas/Readings'}
                  closed: {type: boolean, x-default: false}
                  label: {type: string, maxLength: 1000}
            weights: {$ref: '#/components/schemas/Weights'}
            source: {$ref: '#/components/schemas/Source'}
            priority: {$ref: '#/components/schemas/Priority'}
            metadata: {$ref: '#/components/schemas/Metadata'}
            wait:
              description: As the query argument.
              type: number
              minimum: 0
    Source:
      description: >-
        The id of a job whose points, weights and units this one takes, so that the request needs
        no points. The new job outlives its source.
      type: string
    Priority:
      description: >-
        A `high` job queues as if it had come 15 minutes earlier, and a `low` one 15 minutes later.
      type: string
      enum: [low, normal, high]
    Metadata:
      description: >-
        Pairs of free text, echoed in the job and searchable in the list. A key has up to 50 bytes
        and a value up to 1,000. In a query or a form: `metadata.serial=W-118`.
      type: object
      maxProperties: 32
      additionalProperties: {type: string}
    Readings:
      description: >-
        Points, all of 2 or all of 3 coordinates, each between -1e30 and 1e30. A row that is or
        holds null (or NaN) is a missing reading. An object's other members are left alone.
      type: array
      items:
        type: [array, object, 'null']
        items: {type: [number, 'null']}
        minItems: 2
        maxItems: 3
        required: [x, y]
        properties:
          x: {type: [number, 'null']}
          y: {type: [number, 'null']}
          z: {type: [number, 'null']}
    Weights:
      description: >-
        One a row, or one for each point left once missing readings are skipped; in a part, through
        all its curves. Each multiplies its point's squared distance.
      type: array
      items: {type: [number, 'null'], minimum: 0}

    Options:
      description: >-
        In a job, every value in force, defaults included. There `corners` counts only the points
        that were kept.
      type: object
      properties:
        kind:
          description: >-
            What to fit. `function` is y = f(x); `curve` a B-spline in 2D or 3D; `path` a chain of
            cubic Béziers; `part` many curves at once; `height_map` z = f(x, y); `sketch` a profile
            as lines and arcs.
            `solid` is a whole object. Required for a job.
            `auto` has the service choose the kind and the options that go with it; the job's
            `options` then shows the choice, and `input.kind_reason` why.
          type: string
          enum: [auto, function, curve, path, surface, line, circle, ellipse, plane, sphere,
                 cylinder, torus, cone, part, height_map, inspection, sketch, solid]
        method:
          description: >-
            `auto` serves every kind. `fixed` (one linear least-squares solve), `firefly`, `cuckoo`
            and `improved_cuckoo` fit functions, curves, surfaces and the splines of a part.
            `annealing` and `amosa` fit paths.
          type: string
          enum: [auto, fixed, firefly, cuckoo, improved_cuckoo, annealing, amosa]
          x-default: auto
        tolerance:
          description: >-
            The largest distance allowed from any point, in the data's unit. The smallest model
            found that keeps it is returned. A primitive is only judged by it. With neither a
            tolerance nor a size, the size follows from the data's noise.
          type: number
          exclusiveMinimum: 0
          maximum: 1.0e+30
        control_points:
          description: >-
            A size instead of a tolerance: the least squared error with this many. A surface takes
            `[nu, nv]`, up to 200 each way and 10,000 in all; a Bézier surface takes `degree`
            instead.
          type: [integer, array]
          minimum: 2
          maximum: 10000
          items: {type: integer, minimum: 2, maximum: 10000}
          minItems: 1
          maxItems: 2
          x-kinds: [function, curve, surface, part, height_map]
        segments:
          description: A path's size, instead of a tolerance.
          type: integer
          minimum: 1
          maximum: 3333
          x-kinds: [path]
        criterion:
          description: >-
            What a function's search minimises. They differ only when the size is left open.
          type: string
          enum: [bic, aic, rmse, sse]
          x-default: bic
          x-kinds: [function]
        degree:
          description: >-
            The spline's degree; `[p, q]` for a surface or height map. There `auto` lowers it in a
            direction that has too few lines of points.
          type: [integer, array]
          minimum: 1
          maximum: 9
          items: {type: integer, minimum: 1, maximum: 9}
          minItems: 1
          maxItems: 2
          x-default: 3
          x-kinds: [function, curve, surface, part, height_map]
        basis:
          description: >-
            `bezier` has no interior knots: its size is its `degree`, which a `tolerance` raises
            until it holds. The default is `bezier` for the three published searches, else
            `bspline`.
          type: string
          enum: [bspline, bezier]
          x-kinds: [surface]
        topology:
          description: >-
            Overrides the detected shape of a cloud. A `tube` is closed one way; a `cap` has one
            pole and a rim; `closed` has two poles.
          type: string
          enum: [auto, height_field, sheet, tube, cap, closed]
          x-default: auto
          x-kinds: [surface]
          x-methods: [auto]
        trim:
          description: >-
            Gives the model `loops` along the scan's outline and around its holes. Exports are cut
            to them.
          type: boolean
          x-default: false
          x-kinds: [surface, height_map]
        parameterization:
          description: >-
            The point parameters of `fixed`, and a search's start. A surface takes it only with a
            grid, and a random start not at all.
          type: string
          enum: [uniform, chordal, centripetal]
          x-default: chordal
          x-kinds: [curve, surface, part]
          x-methods: [fixed, firefly, cuckoo, improved_cuckoo]
        knots:
          description: >-
            A rule, or the interior knots in rising order: x for a function, else between 0 and 1. A
            list sets the size. Not for a Bézier surface. A function's random start takes only a
            list.
          oneOf:
            - {type: string, enum: [uniform, de_boor]}
            - {type: array, items: {type: number}, maxItems: 10000}
          x-default: de_boor
          x-kinds: [function, curve, surface, part]
          x-methods: [fixed, firefly, cuckoo, improved_cuckoo]
        domain:
          description: A function's `[a, b]`; by default the range of x.
          type: array
          items: {type: number}
          minItems: 2
          maxItems: 2
          x-kinds: [function]
        closed:
          description: >-
            Joins the ends, as smoothly as the rest. The first point may be repeated or not. In a
            part it closes every curve. It makes a function periodic over its `domain`, with method
            `auto`.
          type: boolean
          x-default: false
          x-kinds: [function, curve, path, part, sketch]
        ordered:
          description: False lets method `auto` find the order of the points.
          type: boolean
          x-default: true
          x-kinds: [curve, path, part, sketch]
        corners:
          description: >-
            Where method `auto` keeps the model sharp: wherever it finds corners (its default),
            nowhere, or at these 0-based rows of the upload, missing readings counted. A part takes
            no list, and other methods take only `none`.
          oneOf:
            - {type: string, enum: [auto, none]}
            - {type: array, items: {type: integer, minimum: 0}, maxItems: 10000}
          x-kinds: [function, curve, path, part, sketch]
        through:
          description: >-
            The 0-based rows of the upload, missing readings counted, that the model passes through
            exactly; or all of them. At most 5,000.
          oneOf:
            - {type: string, enum: [all]}
            - {type: array, items: {type: integer, minimum: 0}, maxItems: 5000}
          x-kinds: [function, curve]
          x-methods: [auto]
        shape:
          description: What holds for the function over its whole domain, not only at the points.
          type: array
          items: {type: string, enum: [rising, falling, convex, concave, nonnegative]}
          x-kinds: [function]
          x-methods: [auto]
        splines:
          description: >-
            Whether a sketch may have splines where lines and arcs would only stand in for its
            shape. Without them it is tangent lines and arcs.
          type: boolean
          x-default: true
          x-kinds: [sketch]
        pin_ends:
          description: >-
            Makes the model pass through the first and the last point. The default is true for the
            published curve and path searches, else false.
          type: boolean
          x-kinds: [function, curve, path, part]
        start_tangent:
          description: The direction of travel at the start, of any length.
          type: array
          items: {type: number}
          minItems: 2
          maxItems: 3
          x-kinds: [function, curve, path]
          x-methods: [auto]
        end_tangent:
          description: The direction of travel at the end, of any length.
          type: array
          items: {type: number}
          minItems: 2
          maxItems: 3
          x-kinds: [function, curve, path]
          x-methods: [auto]
        association:
          description: >-
            Which shape is returned. `inscribed` and `circumscribed` are for a circle, sphere or
            cylinder with points all around it. They make a plane, or a line in 2D, the low or the
            high wall of its minimum zone.
          type: string
          enum: [least_squares, minimum_zone, inscribed, circumscribed]
          x-default: least_squares
          x-kinds: [line, circle, ellipse, plane, sphere, cylinder, torus, cone]
        radius:
          description: Holds the radius at this value; for a torus, the tube's.
          type: number
          exclusiveMinimum: 0
          maximum: 1.0e+30
          x-kinds: [circle, sphere, cylinder, torus]
        direction:
          description: Holds the axis or the normal in this direction, of any length.
          type: array
          items: {type: number}
          minItems: 2
          maxItems: 3
          x-kinds: [line, circle, ellipse, plane, cylinder, torus, cone]
        probe_radius:
          description: The points are the centres of a probe's ball of this radius. Needs `feature`.
          type: number
          exclusiveMinimum: 0
          maximum: 1.0e+30
          x-kinds: [line, circle, ellipse, plane, sphere, cylinder, torus, cone]
        feature:
          description: >-
            Where the ball was: in an `inner` feature such as a bore, or on an `outer` one. On a
            plane, `outer` is the side of the normal; on a line, the left.
          type: string
          enum: [inner, outer]
          x-kinds: [line, circle, ellipse, plane, sphere, cylinder, torus, cone]
        filter_upr:
          description: The cutoff of a Gaussian filter, in undulations per revolution.
          type: number
          minimum: 2
          maximum: 10000
          x-kinds: [circle]
        filter_wavelength:
          description: The cutoff of a Gaussian filter, as a length along a circle or a line in 2D.
          type: number
          exclusiveMinimum: 0
          maximum: 1.0e+30
          x-kinds: [line, circle]
        form_tolerance:
          description: The largest `metrics.zone` that passes.
          type: number
          exclusiveMinimum: 0
          maximum: 1.0e+30
          x-kinds: [line, circle, ellipse, plane, sphere, cylinder, torus, cone]
        diameter_limits:
          description: The smallest and the largest diameter that pass; for a torus, the tube's.
          type: array
          items: {type: number, minimum: 0}
          minItems: 2
          maxItems: 2
          x-kinds: [circle, sphere, cylinder, torus]
        nominal:
          description: >-
            The name of the stored nominal. Its lengths are converted to `units`. The job keeps the
            version that had this name when it was posted.
          type: string
          pattern: ^[A-Za-z0-9_-][A-Za-z0-9._-]{0,63}$
          x-kinds: [inspection]
        limits:
          description: >-
            The lowest and the highest deviation that passes, instead of ± `tolerance`. Positive is
            outside the material.
          type: array
          items: {type: number}
          minItems: 2
          maxItems: 2
          x-kinds: [inspection]
        align:
          description: >-
            How the scan is laid on the nominal: by least squares from any pose, by least squares
            from the pose as sent, with the narrowest zone about the middle of the limits, or not
            at all.
          type: string
          enum: [best_fit, local, minimum_zone, none]
          x-default: best_fit
          x-kinds: [inspection]
        lock:
          description: Shifts along, and turns about, the nominal's axes that aligning may not make.
          type: array
          items: {type: string, enum: [x, y, z, rx, ry, rz]}
          x-kinds: [inspection]
        align_on:
          description: >-
            A box in the nominal's frame and the job's `units`: its low corner, then its high one.
            Only the points in it align; all are judged.
          type: array
          items: {type: number}
          minItems: 4
          maxItems: 6
          x-kinds: [inspection]
        outliers:
          description: >-
            The largest share of points that method `auto` may set aside. Only points that do not
            belong are, and each is reported.
          type: number
          minimum: 0
          maximum: 0.2
          x-default: 0
        grid:
          description: >-
            `[rows, columns]` of a row-major scan, missing readings counted. The row index runs
            along u. Taken from the file where it says.
          type: array
          items: {type: integer, minimum: 2}
          minItems: 2
          maxItems: 2
          x-kinds: [surface, height_map]
        seed:
          description: Seeds whatever is random in the method.
          type: integer
          minimum: 0
          maximum: 9007199254740991
          x-default: 1
          x-kinds: [function, curve, path, surface, part]
          x-methods: [auto, firefly, cuckoo, improved_cuckoo, annealing, amosa]
        runs:
          description: Independent runs of a search; the best is returned.
          type: integer
          minimum: 1
          maximum: 1000
          x-default: 1
          x-methods: [firefly, cuckoo, improved_cuckoo, annealing, amosa]
        time_limit:
          description: >-
            Seconds of fitting after which the best model so far is returned, with a warning.
          type: number
          exclusiveMinimum: 0
          maximum: 1000000
        columns:
          description: >-
            A file's x, y and perhaps z, by name or 1-based position; a series takes one. A
            workbook's columns count from A.
          type: array
          items: {type: [string, integer]}
          minItems: 1
          maxItems: 3
        layout:
          description: >-
            What a table holds: a point a row, a matrix of heights, an angle and a radius a row, or
            one height a row. Without it, the file decides.
          type: string
          enum: [rows, matrix, polar, series]
        base_radius:
          description: Added to the radii of a polar trace, in their unit.
          type: number
          exclusiveMinimum: 0
          maximum: 1.0e+30
        sheet:
          description: >-
            A workbook's sheet, by name or 1-based position; or, by position, one point set of a QIF,
            E57 or PC-DMIS file. Without it, the sheet with the most numbers, or all sets.
          type: [string, integer]
        spacing:
          description: >-
            The step of a series or a plain matrix: one number, or x and y. Without it, the pitch
            that the file states, or 1.
          type: [number, array]
          exclusiveMinimum: 0
          maximum: 1.0e+30
          items: {type: number, exclusiveMinimum: 0, maximum: 1.0e+30}
          minItems: 1
          maxItems: 2
        no_data:
          description: A value that marks a missing reading, or several.
          oneOf:
            - type: number
            - {type: array, items: {type: number}, minItems: 1, maxItems: 8}
        decimal:
          description: A table's decimal mark, where the file is ambiguous.
          type: string
          enum: [point, comma]
        units:
          description: >-
            The unit of the numbers, written to CAD files. It labels them and rescales nothing.
            Without it, the unit that the file states comes before the default.
          type: string
          enum: [mm, m, um, inch, nm, cm]
          x-default: mm
        height_units:
          description: >-
            The unit of the heights, the tolerance and the deviations, where it is not `units`. A
            table's header sets it. CAD files get the heights converted to `units`.
          type: string
          enum: [mm, m, um, inch, nm, cm]
          x-kinds: [function, height_map]
        label:
          description: >-
            Free text of up to 1,000 bytes. It names downloads, and jobs can be listed by it.
          type: string
          maxLength: 1000
        search: {$ref: '#/components/schemas/SearchOptions'}
    SearchOptions:
      description: >-
        The settings of a published search. Their defaults depend on the kind and the method; a
        job's `options` shows them.
      type: object
      properties:
        population:
          description: Fireflies or nests.
          type: integer
          minimum: 2
          maximum: 10000
          x-methods: [firefly, cuckoo, improved_cuckoo]
        iterations:
          description: Generations of a swarm, or candidates at each temperature of annealing.
          type: integer
          minimum: 1
          maximum: 100000
          x-methods: [firefly, cuckoo, improved_cuckoo, annealing, amosa]
        init:
          description: >-
            `seeded` starts from the classical solutions; `random` is the published start.
          type: string
          enum: [seeded, random]
          x-methods: [firefly, cuckoo, improved_cuckoo, annealing, amosa]
        polish:
          description: Ends with the local solver of `auto`.
          type: boolean
          x-default: false
          x-methods: [firefly, cuckoo, improved_cuckoo, annealing, amosa]
        alpha:
          description: The size of a firefly's random step.
          type: number
          minimum: 0
          maximum: 1
          x-methods: [firefly]
        alpha_decay:
          description: >-
            Multiplies `alpha` each generation. 1 is the published constant; the default shrinks it
            over the run.
          type: number
          exclusiveMinimum: 0
          maximum: 1
          x-methods: [firefly]
        beta0:
          description: Attraction at distance zero.
          type: number
          minimum: 0
          maximum: 10
          x-methods: [firefly]
        gamma:
          description: Absorption of light.
          type: number
          minimum: 0
          maximum: 1000000
          x-methods: [firefly]
        mu:
          description: The power of the distance in the attraction.
          type: number
          exclusiveMinimum: 0
          maximum: 10
          x-methods: [firefly]
        pa:
          description: The probability of discovery.
          type: number
          minimum: 0
          maximum: 1
          x-methods: [cuckoo]
        pa_min:
          description: The probability of discovery at the end.
          type: number
          minimum: 0
          maximum: 1
          x-methods: [improved_cuckoo]
        pa_max:
          description: The probability of discovery at the start.
          type: number
          minimum: 0
          maximum: 1
          x-methods: [improved_cuckoo]
        step:
          description: The scale of a Lévy flight.
          type: number
          exclusiveMinimum: 0
          maximum: 10
          x-methods: [cuckoo, improved_cuckoo]
        levy_beta:
          description: The exponent of the Lévy distribution.
          type: number
          minimum: 0.3
          maximum: 1.99
          x-methods: [cuckoo, improved_cuckoo]
        weight:
          description: >-
            W in the cost W · discrepancy + (1 − W) · length. For `amosa` it picks the returned
            member of the front.
          type: number
          minimum: 0
          maximum: 1
          x-methods: [annealing, amosa]
        temperature:
          description: The first temperature. Without it, or with 0, it follows from the data.
          type: number
          minimum: 0
          maximum: 1.0e+30
          x-methods: [annealing, amosa]
        final_temperature:
          description: The last temperature. Without it, or with 0, it follows from the data.
          type: number
          minimum: 0
          maximum: 1.0e+30
          x-methods: [annealing, amosa]
        cooling:
          description: The factor between temperatures. Without it, or with 0, the method chooses.
          type: number
          minimum: 0
          exclusiveMaximum: 1
          x-methods: [annealing, amosa]
        samples:
          description: Points on a segment at which its discrepancy and length are measured.
          type: integer
          minimum: 2
          maximum: 10000
          x-methods: [annealing, amosa]
        min_gap:
          description: The least number of points between joins.
          type: integer
          minimum: 1
          maximum: 20000000
          x-methods: [annealing, amosa]
        front_size:
          description: The most paths returned in the Pareto front.
          type: integer
          minimum: 2
          maximum: 1000
          x-methods: [amosa]

    State:
      type: string
      enum: [queued, running, succeeded, failed, cancelled]
    Job:
      type: object
      required:
        [id, state, label, created_at, started_at, finished_at, options, input, progress, warnings,
         error, metadata, priority, owner, source, summary]
      properties:
        id: {type: string}
        state: {$ref: '#/components/schemas/State'}
        label: {type: [string, 'null']}
        metadata: {$ref: '#/components/schemas/Metadata'}
        priority: {$ref: '#/components/schemas/Priority'}
        owner:
          description: The account that submitted it, if that has a name.
          type: [string, 'null']
        source:
          description: The job that its points came from, which may be gone.
          type: [string, 'null']
        created_at: {type: string, format: date-time}
        started_at: {type: [string, 'null'], format: date-time}
        finished_at: {type: [string, 'null'], format: date-time}
        options: {$ref: '#/components/schemas/Options'}
        input: {$ref: '#/components/schemas/Input'}
        progress: {$ref: '#/components/schemas/Progress'}
        warnings: {$ref: '#/components/schemas/Warnings'}
        error:
          description: Why the job failed; null in any other state.
          oneOf:
            - $ref: '#/components/schemas/Problem'
            - type: 'null'
        summary:
          description: The gist of `result`. Each member is null where there is none.
          type: object
          required: [max_deviation, tolerance_met, verdict]
          properties:
            max_deviation: {type: [number, 'null']}
            tolerance_met: {type: [boolean, 'null']}
            verdict: {type: [string, 'null'], enum: [pass, fail, null]}
        result:
          description: Null until the job has succeeded. Lists leave it out.
          oneOf:
            - $ref: '#/components/schemas/Result'
            - type: 'null'
    Nominal:
      type: object
      required: [name, digest, stored_at, size, format, geometry, units, bounds, warnings]
      properties:
        name: {type: string}
        digest:
          description: The SHA-256 that names this version, as in an inspection's result.
          type: string
        stored_at: {type: string, format: date-time}
        size: {type: integer, description: Its bytes in the store.}
        format: {type: string, description: What it was read from.}
        geometry: {type: string, enum: [faces, mesh, curves]}
        units: {type: string}
        closed: {type: boolean}
        faces: {type: integer}
        triangles: {type: integer}
        segments: {type: integer}
        bounds: {$ref: '#/components/schemas/Preview/properties/bounds'}
        warnings: {$ref: '#/components/schemas/Warnings'}
    Input:
      description: What was read.
      type: object
      required: [format, points, dimension, skipped]
      properties:
        format:
          description: Such as json, text, matrix, ply, stl or xlsx. docs/input-formats.md lists them.
          type: string
        points: {type: integer, minimum: 1}
        dimension: {type: integer, enum: [2, 3]}
        skipped:
          description: Missing readings.
          type: integer
        grid:
          description: Rows and columns, where the scan has them.
          type: array
          items: {type: integer}
          minItems: 2
          maxItems: 2
        curves:
          description: How many a part has.
          type: integer
        triangles:
          description: How many a mesh has.
          type: integer
        weighted:
          description: Present where the points have weights other than 1.
          type: boolean
        kind_reason:
          description: Why `kind=auto` chose the job's kind.
          type: string
    Preview:
      type: object
      required: [format, points, dimension, skipped, first, bounds, warnings]
      properties:
        format: {$ref: '#/components/schemas/Input/properties/format'}
        points: {$ref: '#/components/schemas/Input/properties/points'}
        dimension: {$ref: '#/components/schemas/Input/properties/dimension'}
        skipped: {$ref: '#/components/schemas/Input/properties/skipped'}
        grid: {$ref: '#/components/schemas/Input/properties/grid'}
        curves: {$ref: '#/components/schemas/Input/properties/curves'}
        triangles: {$ref: '#/components/schemas/Input/properties/triangles'}
        weighted: {$ref: '#/components/schemas/Input/properties/weighted'}
        units:
          description: The unit that the file states, or null.
          type: [string, 'null']
          enum: [mm, m, um, inch, nm, cm, null]
        height_units:
          description: Present where the heights keep another unit.
          type: string
          enum: [mm, m, um, inch, nm, cm]
        first:
          description: Up to five points.
          $ref: '#/components/schemas/Points'
        bounds:
          type: object
          required: [min, max]
          properties:
            min: {$ref: '#/components/schemas/Point'}
            max: {$ref: '#/components/schemas/Point'}
        warnings: {$ref: '#/components/schemas/Warnings'}
        suggestion:
          description: What a job with `kind=auto` would be. Present if that kind was asked for.
          type: object
          required: [kind, options, reason]
          properties:
            kind: {$ref: '#/components/schemas/Options/properties/kind'}
            options:
              description: >-
                Those that the service adds to the given ones, and a `tolerance` just above the
                scatter, which a job takes only if it is sent.
              $ref: '#/components/schemas/Options'
            reason: {type: string}
        sample: {$ref: '#/components/schemas/Points'}
    Progress:
      type: object
      required: [fraction, phase, iteration, best]
      properties:
        fraction: {type: number, minimum: 0, maximum: 1}
        phase:
          description: A word or two for people.
          type: string
        iteration: {type: integer}
        best:
          description: The best objective or deviation so far.
          type: [number, 'null']
        model: {$ref: '#/components/schemas/Model'}
    Event:
      description: One line of an NDJSON stream.
      oneOf:
        - $ref: '#/components/schemas/JobProgressEvent'
        - $ref: '#/components/schemas/JobDoneEvent'
        - $ref: '#/components/schemas/HeartbeatEvent'
      discriminator:
        propertyName: event
        mapping:
          progress: '#/components/schemas/JobProgressEvent'
          done: '#/components/schemas/JobDoneEvent'
          heartbeat: '#/components/schemas/HeartbeatEvent'
    JobProgressEvent:
      type: object
      required: [event, id, data]
      properties:
        event: {const: progress}
        id: {type: integer}
        data: {$ref: '#/components/schemas/Progress'}
    JobDoneEvent:
      type: object
      required: [event, id, data]
      properties:
        event: {const: done}
        id: {type: integer}
        data: {$ref: '#/components/schemas/Job'}
    HeartbeatEvent:
      type: object
      required: [event]
      properties:
        event: {const: heartbeat}
    Announcement:
      type: object
      required: [type, timestamp, data]
      properties:
        type: {type: string, enum: [job.succeeded, job.failed, job.cancelled]}
        timestamp: {type: string, format: date-time, description: When the job ended.}
        data: {$ref: '#/components/schemas/Job'}
    Warnings:
      type: array
      items:
        type: object
        required: [code, message]
        properties:
          code:
            description: >-
              Stable, such as `tolerance_not_met`, `time_limit` or `readings_skipped`. docs/api.md
              lists them all.
            type: string
            pattern: ^[a-z_]+$
          message: {type: string}
    Problem:
      type: object
      required: [type, title, status, detail]
      properties:
        type: {type: string, format: uri}
        title: {type: string}
        status: {type: integer, minimum: 400, maximum: 599}
        detail:
          description: The cause, and often the remedy.
          type: string
        field:
          description: The option to blame.
          type: string
        line:
          description: The 1-based line of the upload to blame.
          type: integer
          minimum: 1

    Result:
      type: object
      required: [model, metrics, seconds]
      properties:
        model: {$ref: '#/components/schemas/Model'}
        metrics: {$ref: '#/components/schemas/Metrics'}
        verdict:
          description: Whether the part is good, where limits were given for it.
          type: string
          enum: [pass, fail]
        checks:
          description: What a primitive's verdict rests on.
          type: array
          items:
            type: object
            required: [name, value, limits, verdict]
            properties:
              name: {type: string, enum: [zone, diameter]}
              value: {type: number}
              limits: {$ref: '#/components/schemas/Range'}
              verdict: {type: string, enum: [pass, fail]}
        contacts:
          description: The indices of up to 12 points on each wall of a primitive's minimum zone.
          type: object
          required: [high, low]
          properties:
            high: {type: array, items: {type: integer, minimum: 0}}
            low: {type: array, items: {type: integer, minimum: 0}}
        uncertainty:
          description: >-
            The standard uncertainty of each field that defines a primitive, under the same name
            and coordinate by coordinate, from the scatter of the points alone. Left out where there
            are no more points than unknowns.
          type: object
          additionalProperties:
            type: [number, array]
            items: {type: number}
        faces:
          description: Of an inspection against a CAD nominal, in the order of the nominal's faces.
          type: array
          items: {$ref: '#/components/schemas/FaceFigures'}
        search: {$ref: '#/components/schemas/Search'}
        topology:
          description: The shape that a surface's cloud was taken to have.
          type: string
          enum: [height_field, sheet, tube, cap, closed]
        corners:
          description: The indices of the points at which the model was kept sharp.
          type: array
          items: {type: integer, minimum: 0}
        noise:
          description: The estimated standard deviation of the points, in the data's unit.
          type: number
        seconds:
          description: The time spent fitting and measuring.
          type: number
    Metrics:
      description: >-
        True, unweighted distances from every point that is no outlier to the returned model:
        vertical for a function, else to the nearest point. Any two methods can be compared by them.
      type: object
      required: [points, outliers, sse, rmse, max_deviation]
      properties:
        points: {type: integer, description: The points that were measured.}
        outliers: {type: integer, description: The points that were set aside.}
        sse: {type: number, minimum: 0, description: The sum of squared distances.}
        rmse: {type: number, minimum: 0}
        max_deviation: {type: number, minimum: 0}
        tolerance_met:
          description: Where a tolerance was asked. False comes with a warning that says why.
          type: boolean
        length: {type: number, description: Of a curve or a path.}
        aic:
          description: For a function, N ln(sse) + 2k; k counts coefficients and interior knots.
          type: number
        bic: {type: number, description: 'For a function, N ln(sse) + k ln N.'}
        rmse_by_axis:
          description: For a surface, of the offsets from the nearest points.
          $ref: '#/components/schemas/Point'
        max_by_axis:
          description: For a surface, of the same offsets.
          $ref: '#/components/schemas/Point'
        form: {type: number, description: 'For a primitive, peak to valley.'}
        zone:
          description: >-
            A primitive's form error: the width of the narrowest zone that holds its points, after
            any filter. For a circle or an ellipse it is measured in their plane.
          type: number
        lowest: {type: number, description: 'For an inspection, the lowest signed deviation.'}
        highest: {type: number, description: 'For an inspection, the highest.'}
        profile:
          description: >-
            For an inspection, the profile value of ISO 1101: twice the largest distance from the
            middle of the limits.
          type: number
        outside: {type: integer, description: The points outside an inspection's limits.}
        beyond: {type: integer, description: 'The points past an open border of the nominal, if any.'}
    FaceFigures:
      description: A face that no point lies on has only `type` and `points`.
      type: object
      required: [type, points]
      properties:
        type:
          type: string
          enum: [plane, cylinder, cone, sphere, torus, bspline_surface, extruded, revolved]
        points: {type: integer}
        rmse: {type: number}
        lowest: {type: number}
        highest: {type: number}
        profile: {type: number}
        outside: {type: integer}
        verdict: {type: string, enum: [pass, fail]}
    Search:
      description: The own account of a published search, or of `fixed` as one run.
      type: object
      required: [objective]
      properties:
        objective:
          description: >-
            The paper's cost of the returned model: the sum of squares at the point parameters, a
            function's `criterion`, or a path's W · discrepancy + (1 − W) · length.
          type: number
        runs:
          description: Each run's objective.
          $ref: '#/components/schemas/Numbers'
        best: {type: number}
        mean: {type: number}
        variance: {type: number}
        std: {type: number}
        history:
          description: The best run's best objective by iteration, before any knot refinement.
          $ref: '#/components/schemas/Readouts'
        mean_history:
          description: The same, averaged over the runs.
          $ref: '#/components/schemas/Readouts'
        parametric_rmse:
          description: At the point parameters, not at the nearest points.
          type: number
        sse_by_axis:
          description: The weighted sums of squares at the point parameters.
          $ref: '#/components/schemas/Point'
        discrepancy: {type: number, description: A path's sum of unsquared distances.}
        length: {type: number}
        front:
          description: AMOSA's Pareto front.
          type: array
          items:
            type: object
            required: [discrepancy, length, model]
            properties:
              discrepancy: {type: number}
              length: {type: number}
              model: {$ref: '#/components/schemas/BezierPath'}
    RankTest:
      type: object
      required: [statistic, p_value, significant]
      properties:
        statistic: {type: number}
        p_value: {type: number, minimum: 0, maximum: 1}
        significant: {type: boolean}
    Deviations:
      type: object
      required: [parameters, deviations, outliers]
      properties:
        parameters: {$ref: '#/components/schemas/Parameters'}
        deviations:
          description: Null for the points of a part's curve that could not be fitted.
          $ref: '#/components/schemas/Readouts'
        outliers:
          description: The indices of the listed points that were set aside.
          type: array
          items: {type: integer, minimum: 0}
        beyond:
          description: Of an inspection, the listed points past an open border of the nominal.
          type: array
          items: {type: integer, minimum: 0}
        indices:
          description: With `limit`, the index of each entry's point.
          type: array
          items: {type: integer, minimum: 0}
        points: {$ref: '#/components/schemas/Points'}
        curves: {$ref: '#/components/schemas/CurveIndices'}
        faces:
          description: Of a solid, each point's nearest face, on which its `parameters` lie.
          $ref: '#/components/schemas/Indices'
    Indices:
      type: array
      items: {type: integer, minimum: 0}
    Mesh:
      type: object
      required: [vertices, triangles, faces, edges]
      properties:
        vertices: {$ref: '#/components/schemas/Points'}
        triangles:
          description: Three vertices each, anticlockwise from the side of positive deviations.
          type: array
          items: {$ref: '#/components/schemas/Indices'}
        faces:
          description: Each triangle's face.
          $ref: '#/components/schemas/Indices'
        edges:
          description: The vertices along each edge of the faces.
          type: array
          items: {$ref: '#/components/schemas/Indices'}
        chord_tolerance: {type: number, description: The one that was used.}
    Samples:
      description: A direction or curvature that is undefined holds null.
      type: object
      properties:
        parameters: {$ref: '#/components/schemas/Parameters'}
        points: {$ref: '#/components/schemas/Points'}
        tangents:
          description: Of a curve, as unit vectors.
          type: array
          items: {$ref: '#/components/schemas/Readouts'}
        normals:
          description: Of a surface, as unit vectors.
          type: array
          items: {$ref: '#/components/schemas/Readouts'}
        curvature:
          description: >-
            In the plane, positive where the curve turns left; in space, unsigned. On a surface,
            the mean curvature, positive where it bends towards the normal.
          $ref: '#/components/schemas/Readouts'
        gaussian_curvature: {$ref: '#/components/schemas/Readouts'}
        grid:
          description: The samples along u and along v; v runs fastest.
          type: array
          items: {type: integer}
        label:
          description: Of a part's curve.
          type: [string, 'null']
        curves:
          description: A part has only this. A curve that could not be fitted has only its `label`.
          type: array
          items: {$ref: '#/components/schemas/Samples'}
    Parameters:
      description: >-
        Places on the model. For a spline, in the unit of its knots; for a path, the segment's index
        plus t; for a line, the length from `start`; for a circle, the angle from `start`. A surface
        takes `[u, v]`: for a plane, along its two axes; for a sphere, longitude and latitude; for a
        cylinder or cone, the angle and the height; for a torus, the angles of its `extent`. An
        ellipse takes the t of (a cos t, b sin t), from `start`. Angles are in radians. An
        inspection has none.
      type: array
      items:
        type: [number, array, 'null']
        items: {type: number}
        minItems: 2
        maxItems: 2
    CurveIndices:
      description: For a part, the 0-based curve of each point.
      type: array
      items: {type: integer, minimum: 0}
    Numbers:
      type: array
      items: {type: number}
    Readouts:
      type: array
      items: {type: [number, 'null']}
    Point:
      type: array
      items: {type: number}
      minItems: 2
      maxItems: 3
    Points:
      type: array
      items: {$ref: '#/components/schemas/Point'}
    Range:
      description: Low and high.
      type: array
      items: {type: number}
      minItems: 2
      maxItems: 2

    Model:
      description: >-
        In the data's own frame and unit. Knot vectors are full and clamped, so they go straight
        into SciPy or a CAD kernel. Directions and normals are unit vectors.
      oneOf:
        - $ref: '#/components/schemas/BsplineFunction'
        - $ref: '#/components/schemas/BsplineCurve'
        - $ref: '#/components/schemas/BezierPath'
        - $ref: '#/components/schemas/BsplineSurface'
        - $ref: '#/components/schemas/BsplineHeightMap'
        - $ref: '#/components/schemas/Line'
        - $ref: '#/components/schemas/Circle'
        - $ref: '#/components/schemas/Plane'
        - $ref: '#/components/schemas/Sphere'
        - $ref: '#/components/schemas/Cylinder'
        - $ref: '#/components/schemas/Ellipse'
        - $ref: '#/components/schemas/Torus'
        - $ref: '#/components/schemas/Cone'
        - $ref: '#/components/schemas/Solid'
        - $ref: '#/components/schemas/Sketch'
        - $ref: '#/components/schemas/Part'
        - $ref: '#/components/schemas/Alignment'
      discriminator:
        propertyName: type
        mapping:
          bspline_function: '#/components/schemas/BsplineFunction'
          bspline_curve: '#/components/schemas/BsplineCurve'
          bezier_path: '#/components/schemas/BezierPath'
          bspline_surface: '#/components/schemas/BsplineSurface'
          bspline_height_map: '#/components/schemas/BsplineHeightMap'
          line: '#/components/schemas/Line'
          circle: '#/components/schemas/Circle'
          plane: '#/components/schemas/Plane'
          sphere: '#/components/schemas/Sphere'
          cylinder: '#/components/schemas/Cylinder'
          ellipse: '#/components/schemas/Ellipse'
          torus: '#/components/schemas/Torus'
          cone: '#/components/schemas/Cone'
          solid: '#/components/schemas/Solid'
          sketch: '#/components/schemas/Sketch'
          part: '#/components/schemas/Part'
          alignment: '#/components/schemas/Alignment'
    Alignment:
      description: Where an inspected scan lies on its nominal.
      type: object
      required: [type, nominal, matrix, border_margin]
      properties:
        type: {const: alignment}
        nominal:
          type: object
          required: [name, digest]
          properties:
            name: {type: string}
            digest: {type: string, description: The SHA-256 of the version that was used.}
        matrix:
          description: 4 × 4 by rows, from the scan to the nominal, in the job's `units`.
          type: array
          items: {$ref: '#/components/schemas/Numbers'}
          minItems: 4
          maxItems: 4
        border_margin:
          description: A point farther than this past an open border counts as `beyond`.
          type: number
    BsplineFunction:
      description: y = f(x), with knots in the unit of x.
      type: object
      required: [type, degree, knots, coefficients]
      properties:
        type: {const: bspline_function}
        degree: {type: integer, minimum: 1, maximum: 9}
        knots: {$ref: '#/components/schemas/Numbers'}
        coefficients: {$ref: '#/components/schemas/Numbers'}
      examples:
        - {type: bspline_function, degree: 2, knots: [0, 0, 0, 4, 4, 4], coefficients: [0, 0, 16]}
    BsplineCurve:
      description: A closed curve starts and ends at the same point.
      type: object
      required: [type, degree, knots, control_points, closed]
      properties:
        type: {const: bspline_curve}
        degree: {type: integer, minimum: 1, maximum: 9}
        knots: {$ref: '#/components/schemas/Numbers'}
        control_points: {$ref: '#/components/schemas/Points'}
        closed: {type: boolean}
      examples:
        - type: bspline_curve
          degree: 2
          knots: [0, 0, 0, 1, 1, 1]
          control_points: [[0, 0], [3, 8], [10, 1]]
          closed: false
    BezierPath:
      description: Cubic segments that join with a common tangent, except at corners.
      type: object
      required: [type, segments, closed]
      properties:
        type: {const: bezier_path}
        segments:
          type: array
          items:
            type: array
            items: {$ref: '#/components/schemas/Point'}
            minItems: 4
            maxItems: 4
        closed: {type: boolean}
      examples:
        - {type: bezier_path, segments: [[[0, 0], [1, 2], [3, 2], [4, 0]]], closed: false}
    BsplineSurface:
      description: Each pair holds u, then v. A Bézier surface has no interior knots.
      type: object
      required: [type, degree, knots, control_points, closed]
      properties:
        type: {const: bspline_surface}
        degree:
          type: array
          items: {type: integer, minimum: 1, maximum: 9}
          minItems: 2
          maxItems: 2
        knots:
          type: array
          items: {$ref: '#/components/schemas/Numbers'}
          minItems: 2
          maxItems: 2
        control_points:
          description: Indexed by u, then by v.
          type: array
          items: {$ref: '#/components/schemas/Points'}
        closed:
          type: array
          items: {type: boolean}
          minItems: 2
          maxItems: 2
        loops: {$ref: '#/components/schemas/TrimLoops'}
      examples:
        - type: bspline_surface
          degree: [1, 1]
          knots: [[0, 0, 1, 1], [0, 0, 1, 1]]
          control_points: [[[0, 0, 0], [0, 5, 0]], [[5, 0, 0], [5, 5, 1]]]
          closed: [false, false]
    BsplineHeightMap:
      description: >-
        z = f(x, y), as SciPy's `bisplev` takes it. Each pair holds x, then y, and the knots are in
        their unit. Deviations are vertical.
      type: object
      required: [type, degree, knots, coefficients]
      properties:
        type: {const: bspline_height_map}
        degree: {$ref: '#/components/schemas/BsplineSurface/properties/degree'}
        knots: {$ref: '#/components/schemas/BsplineSurface/properties/knots'}
        coefficients:
          description: Indexed by x, then by y.
          type: array
          items: {$ref: '#/components/schemas/Numbers'}
        loops: {$ref: '#/components/schemas/TrimLoops'}
      examples:
        - type: bspline_height_map
          degree: [1, 1]
          knots: [[0, 0, 5, 5], [0, 0, 5, 5]]
          coefficients: [[0, 0], [0, 1]]
    TrimLoops:
      description: >-
        With `trim`: closed curves in the model's parameters that do not cross. Outlines run
        anticlockwise, and holes clockwise. A scan in several pieces has an outline for each.
      type: array
      items: {$ref: '#/components/schemas/BsplineCurve'}
      maxItems: 200
    Line:
      description: '`point` is the centroid; `start` and `end` bound what the points cover.'
      type: object
      required: [type, point, direction, start, end]
      properties:
        type: {const: line}
        probe_offset: {$ref: '#/components/schemas/ProbeOffset'}
        point: {$ref: '#/components/schemas/Point'}
        direction: {$ref: '#/components/schemas/Point'}
        start: {$ref: '#/components/schemas/Point'}
        end: {$ref: '#/components/schemas/Point'}
      examples:
        - {type: line, point: [2, 1], direction: [1, 0], start: [0, 1], end: [4, 1]}
    Circle:
      description: >-
        In 3D it has a `normal`, and is the circle of the points projected onto their least-squares
        plane. Where the points cover only an arc, it has that arc's `start`, `middle` and `end`.
      type: object
      required: [type, center, radius]
      properties:
        type: {const: circle}
        probe_offset: {$ref: '#/components/schemas/ProbeOffset'}
        center: {$ref: '#/components/schemas/Point'}
        radius: {type: number}
        normal: {$ref: '#/components/schemas/Point'}
        start: {$ref: '#/components/schemas/Point'}
        middle: {$ref: '#/components/schemas/Point'}
        end: {$ref: '#/components/schemas/Point'}
      examples:
        - {type: circle, center: [0, 0], radius: 5, start: [5, 0], middle: [0, 5], end: [-5, 0]}
    Plane:
      type: object
      required: [type, point, normal, x_axis, extent]
      properties:
        type: {const: plane}
        probe_offset: {$ref: '#/components/schemas/ProbeOffset'}
        point: {$ref: '#/components/schemas/Point'}
        normal: {$ref: '#/components/schemas/Point'}
        x_axis: {$ref: '#/components/schemas/Point'}
        extent:
          description: What the points cover from `point`, along `x_axis` and normal × x_axis.
          type: array
          items: {$ref: '#/components/schemas/Range'}
          minItems: 2
          maxItems: 2
      examples:
        - type: plane
          point: [0, 0, 2]
          normal: [0, 0, 1]
          x_axis: [1, 0, 0]
          extent: [[-10, 10], [-4, 4]]
    Sphere:
      type: object
      required: [type, center, radius]
      properties:
        type: {const: sphere}
        probe_offset: {$ref: '#/components/schemas/ProbeOffset'}
        center: {$ref: '#/components/schemas/Point'}
        radius: {type: number}
      examples:
        - {type: sphere, center: [1, 2, 3], radius: 12.5}
    Cylinder:
      type: object
      required: [type, point, direction, radius, extent]
      properties:
        type: {const: cylinder}
        probe_offset: {$ref: '#/components/schemas/ProbeOffset'}
        point: {$ref: '#/components/schemas/Point'}
        direction: {$ref: '#/components/schemas/Point'}
        radius: {type: number}
        extent:
          description: What the points cover along the axis, from `point`.
          $ref: '#/components/schemas/Range'
      examples:
        - {type: cylinder, point: [0, 0, 0], direction: [0, 0, 1], radius: 16, extent: [-20, 20]}
    Ellipse:
      description: As a circle, it has a `normal` in 3D, and an arc has its three points.
      type: object
      required: [type, center, major_radius, minor_radius, major_axis]
      properties:
        type: {const: ellipse}
        probe_offset: {$ref: '#/components/schemas/ProbeOffset'}
        center: {$ref: '#/components/schemas/Point'}
        major_radius: {type: number}
        minor_radius: {type: number}
        major_axis: {$ref: '#/components/schemas/Point'}
        normal: {$ref: '#/components/schemas/Point'}
        start: {$ref: '#/components/schemas/Point'}
        middle: {$ref: '#/components/schemas/Point'}
        end: {$ref: '#/components/schemas/Point'}
    Torus:
      type: object
      required: [type, center, direction, major_radius, minor_radius, extent]
      properties:
        type: {const: torus}
        probe_offset: {$ref: '#/components/schemas/ProbeOffset'}
        center: {$ref: '#/components/schemas/Point'}
        direction: {$ref: '#/components/schemas/Point'}
        major_radius: {type: number}
        minor_radius: {type: number}
        extent:
          description: >-
            The angles that the points cover, in radians: about the axis, and about the tube from
            its outer equator.
          type: array
          items: {$ref: '#/components/schemas/Range'}
          minItems: 2
          maxItems: 2
    ProbeOffset:
      description: >-
        With `probe_radius`: how far the points lie to the model's positive side. Deviations are
        given without it.
      type: number
    Cone:
      description: '`direction` points from the apex towards the wide end.'
      type: object
      required: [type, apex, direction, half_angle, extent]
      properties:
        type: {const: cone}
        probe_offset: {$ref: '#/components/schemas/ProbeOffset'}
        apex: {$ref: '#/components/schemas/Point'}
        direction: {$ref: '#/components/schemas/Point'}
        half_angle: {type: number, description: In degrees.}
        extent:
          description: What the points cover along the axis, from the apex.
          $ref: '#/components/schemas/Range'
      examples:
        - {type: cone, apex: [0, 0, 0], direction: [0, 0, 1], half_angle: 30, extent: [10, 40]}
    Solid:
      description: >-
        Faces, bounded by loops of shared edges between shared vertices. Deviations are distances to
        the faces within their loops, and positive outside the material.
      type: object
      required: [type, closed, volume, area, shells, vertices, edge_vertices, edges, faces]
      properties:
        type: {const: solid}
        closed: {type: boolean, description: Every shell is closed.}
        volume: {type: number, description: 'Of the closed shells, less their cavities.'}
        area: {type: number}
        shells:
          description: Faces that hang together. A closed shell that is no cavity is a solid.
          type: array
          items:
            type: object
            required: [closed]
            properties:
              closed: {type: boolean}
              cavity_of: {type: integer, description: The shell around it.}
        vertices: {$ref: '#/components/schemas/Points'}
        edge_vertices:
          description: Where each edge starts and ends; a ring has the same vertex twice.
          type: array
          items: {$ref: '#/components/schemas/Indices'}
        edges:
          description: Circles and ellipses run anticlockwise about their `normal`.
          type: array
          items:
            oneOf:
              - $ref: '#/components/schemas/Line'
              - $ref: '#/components/schemas/Circle'
              - $ref: '#/components/schemas/Ellipse'
              - $ref: '#/components/schemas/BsplineCurve'
        faces:
          type: array
          items: {$ref: '#/components/schemas/SolidFace'}
      examples:
        - type: solid
          closed: true
          volume: 4.18879
          area: 12.56637
          shells: [{closed: true}]
          vertices: []
          edge_vertices: []
          edges: []
          faces:
            - shell: 0
              reversed: false
              area: 12.56637
              metrics: {points: 400, outliers: 0, sse: 0.0004, rmse: 0.001, max_deviation: 0.003}
              surface: {type: sphere, center: [0, 0, 0], radius: 1}
              loops: []
    SolidFace:
      type: object
      required: [shell, reversed, area, metrics, surface, loops]
      properties:
        shell: {type: integer, minimum: 0}
        reversed:
          description: The surface's own normal points into the material, as in a bore.
          type: boolean
        area: {type: number}
        metrics:
          description: Of the points that are nearest to this face.
          $ref: '#/components/schemas/Metrics'
        surface:
          description: An `extent` is what the face covers.
          oneOf:
            - $ref: '#/components/schemas/Plane'
            - $ref: '#/components/schemas/Cylinder'
            - $ref: '#/components/schemas/Cone'
            - $ref: '#/components/schemas/Sphere'
            - $ref: '#/components/schemas/Torus'
            - $ref: '#/components/schemas/BsplineSurface'
        loops:
          description: >-
            Seen from outside, the face lies to the left of each. There are no seams: a bore has two
            rings, a dome one, and a whole sphere or torus none.
          type: array
          items:
            type: array
            items:
              type: object
              required: [edge, reversed]
              properties:
                edge: {type: integer, minimum: 0}
                reversed: {type: boolean, description: The loop runs against the edge.}
                pcurve:
                  description: A spline edge in a spline surface's parameters.
                  $ref: '#/components/schemas/BsplineCurve'
    Sketch:
      description: >-
        One profile in a plane, in the order of travel. Its parameter is an element's index plus the
        share of that element's own range.
      type: object
      required: [type, closed, elements, joins, dimensions]
      properties:
        type: {const: sketch}
        closed: {type: boolean}
        elements:
          description: Each starts where the one before ends. A whole circle is two halves.
          type: array
          minItems: 1
          items:
            oneOf:
              - $ref: '#/components/schemas/Line'
              - $ref: '#/components/schemas/Circle'
              - $ref: '#/components/schemas/BsplineCurve'
        joins:
          description: The join after each element. An open sketch has none after its last.
          type: array
          items: {type: string, enum: [tangent, corner]}
        dimensions:
          description: Of each element. Angles are in degrees, and positive counterclockwise.
          type: array
          items:
            type: object
            required: [length]
            properties:
              length: {type: number}
              angle: {type: number, description: 'In 2D: from the x axis to its first direction.'}
              radius: {type: number, description: Of an arc.}
              sweep: {type: number, description: 'Of an arc; in 3D, about its `normal`.'}
              turn: {type: number, description: 'At the corner after it; in 3D, without a sign.'}
    Part:
      description: >-
        Each curve is the first of line, circle and spline that keeps the tolerance. One that could
        not be fitted has an `error`, and null for its model and metrics.
      type: object
      required: [type, curves]
      properties:
        type: {const: part}
        curves:
          type: array
          items:
            type: object
            required: [label, model, metrics]
            properties:
              label: {type: [string, 'null']}
              model:
                oneOf:
                  - $ref: '#/components/schemas/Line'
                  - $ref: '#/components/schemas/Circle'
                  - $ref: '#/components/schemas/BsplineCurve'
                  - type: 'null'
              metrics:
                oneOf:
                  - $ref: '#/components/schemas/Metrics'
                  - type: 'null'
              error: {$ref: '#/components/schemas/Problem'}
