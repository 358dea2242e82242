extends:
  - recommended-strict
rules:
  # The sample has no sign-in.
  security-defined: off
  # A read with no input has no particular 4xx. Its default response describes the problem.
  operation-4xx-response: off
  # These are an application's to write. The sample shows the document that comes with no configuration.
  info-license: off
  info-license-strict: off
  tag-description: off
