// Runs in the report's page: makes the "Save SVG" button of each chart work.
for (const button of document.querySelectorAll<HTMLElement>('figure button')) {
  const figure = button.closest('figure')!;
  button.hidden = false;
  button.addEventListener('click', () => {
    const text = new XMLSerializer().serializeToString(figure.querySelector('svg')!);
    const link = document.createElement('a');
    link.href = URL.createObjectURL(new Blob([text], { type: 'image/svg+xml' }));
    link.download = `${figure.dataset.title!.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, '-')}.svg`;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  });
}
