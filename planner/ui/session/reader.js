// Streamlit formats a table's figures in the browser's language. They should follow the tab's.
if (!window.queuemapLanguage) {
  const inTabsLanguage = (Format, [, options]) =>
    new Format(window.queuemapLanguage, {
      ...options,
      maximumFractionDigits: options?.maximumFractionDigits ?? 6,
    });
  Intl.NumberFormat = new Proxy(Intl.NumberFormat, {
    construct: inTabsLanguage,
    apply: (Format, _, given) => inTabsLanguage(Format, given),
  });
}
