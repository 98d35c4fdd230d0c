/** Normalises a name, so that "Ada", "ada" and " Ada" are one person. Phones often add capitals. */
export function addressee(name: string): string {
  return name.trim().normalize().toLowerCase();
}
