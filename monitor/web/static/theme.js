// Runs before the first paint, so that a dark room gets no flash of white.
{
  const saved = () => {
    try {
      return localStorage.getItem("theme");
    } catch {
      return null;
    }
  };
  const root = document.documentElement;
  root.dataset.theme = saved() ?? (matchMedia("(prefers-color-scheme: light)").matches ? "light" : "dark");
  document.addEventListener("click", (event) => {
    if (event.target.id !== "theme") return;
    root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
    localStorage.setItem("theme", root.dataset.theme);
  });
}
