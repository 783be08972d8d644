// The server reads every key. Until it has answered, the page knows only what a keypad can type: plain numbers.

const NUMBERS = /^[+-]?\d+(\.\d+)?((,? +[+-]?\d+(\.\d+)?)*|(,[+-]?\d+(\.\d+)?)*)$/;
const COORDINATE = /^(-?)(\d{1,3})(?:(\.\d+)°?|[ °]+(\d\d?(?:\.\d+)?)(?:[ ']+(\d\d?(?:\.\d+)?))?['"]?)? ?([NSEW]?)$/i;

/** A keypad has no space, so its 52.22.52 becomes 52 22 52. @param {string} [typed] */
export const spaced = (typed = "") => typed.replace(/(?<![\d.])(\d{1,3})\.(\d\d?)\.(?=\d)/, "$1 $2 ");

/** Undefined for anything but numbers. @param {string} text */
export const plainNumbers = (text) => (NUMBERS.test(text) ? text.split(/[, ]+/).map(Number) : undefined);

/**
 * Degrees, or NaN. It serves only to tell day from night, and north from south.
 * @param {string} text
 * @param {"NS" | "EW"} letters
 */
export function roughCoordinate(text, letters) {
  const [, minus, whole, decimals = "", minutes = 0, seconds = 0, letter = ""] = text.match(COORDINATE) ?? [];
  const degrees = Number(whole + decimals) + Number(minutes) / 60 + Number(seconds) / 3600;
  const isSound = letters.includes(letter.toUpperCase()) && !(minus && letter) && Math.max(+minutes, +seconds) < 60;
  if (!isSound || degrees > (letters === "NS" ? 90 : 360)) return NaN;
  return minus || letter.toUpperCase() === letters[1] ? -degrees : degrees;
}
