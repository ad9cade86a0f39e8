// The OpenAPI formats that both CEL and schemas know.

export function uuidPattern(version = "[0-9a-f]", variant = "[0-9a-f]"): RegExp {
  const hex = "[0-9a-f]";
  return new RegExp(`^${hex}{8}-?${hex}{4}-?${version}${hex}{3}-?${variant}${hex}{3}-?${hex}{12}$`, "i");
}

export function isBase64(text: string): boolean {
  return text.length % 4 === 0 && /^[A-Za-z\d+/]+={0,2}$/.test(text);
}

export function isDate(text: string): boolean {
  const time = /^\d{4}-\d\d-\d\d$/.test(text) ? Date.parse(text) : NaN;
  return !Number.isNaN(time) && new Date(time).getUTCDate() === Number(text.slice(8));
}

/** As in Kubernetes, any character may start the fraction, and whatever follows a second `T` is ignored. */
export function isDateTime(text: string): boolean {
  const [date = "", time = ""] = text.split(/t/i, 2);
  return isDate(date) && /^([01]\d|2[0-3]):[0-5]\d:[0-5]\d([^\n]\d+)?([zZ]|[+-]\d\d:\d\d)$/u.test(time);
}
