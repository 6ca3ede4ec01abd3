// Light and dark: the system's choice until the user makes one.
const KEY = "batten.theme";
const systemIsDark = matchMedia("(prefers-color-scheme: dark)");

/** Fires "change" once the style sheet's colours have changed. */
export const theme = new EventTarget();

/** @param {HTMLElement} toggle */
export function startTheme(toggle) {
  const isDark = () =>
    (localStorage.getItem(KEY) ?? (systemIsDark.matches ? "dark" : "light")) === "dark";
  const apply = () => {
    document.documentElement.dataset.theme = isDark() ? "dark" : "light";
    toggle.textContent = isDark() ? "Light theme" : "Dark theme";
    theme.dispatchEvent(new Event("change"));
  };
  toggle.addEventListener("click", () => {
    localStorage.setItem(KEY, isDark() ? "light" : "dark");
    apply();
  });
  systemIsDark.addEventListener("change", apply);
  apply();
}

/**
 * A colour of the style sheet, as #rrggbb.
 * @param {string} name a custom property without its dashes
 */
export const themeColor = (name) =>
  getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
