// Files from and to the user's own disk.

/** Asks for files. It gives none if the user declines. */
export function pickFiles(options: { multiple?: boolean; accept?: string } = {}): Promise<File[]> {
  const input = Object.assign(document.createElement("input"), { type: "file", ...options });
  return new Promise((resolve) => {
    for (const type of ["change", "cancel"]) input.addEventListener(type, () => resolve([...(input.files ?? [])]));
    input.click();
  });
}
