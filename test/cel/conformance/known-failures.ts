const SCALAR_HAS_NO_FIELDS = "As in Kubernetes, an optional selection from a scalar or null is none, not an error.";
const START_PAST_THE_END = "As in Kubernetes, a search that starts past the end of a string gives -1, not an error.";

/** The cases of cel-spec that fail here, and why. Each still runs, and must be taken off once it passes. */
export const KNOWN_FAILURES = new Map([
  ["optionals/optionals/map_null_entry_no_such_key", SCALAR_HAS_NO_FIELDS],
  ["optionals/optionals/map_present_key_invalid_field", SCALAR_HAS_NO_FIELDS],
  ["string_ext/value_errors/indexof_out_of_range", START_PAST_THE_END],
  ["string_ext/value_errors/lastindexof_out_of_range", START_PAST_THE_END],
  [
    "timestamps/duration_converters/get_milliseconds",
    "As in Kubernetes, getMilliseconds() gives the whole duration in milliseconds, not the part below a second.",
  ],
]);
