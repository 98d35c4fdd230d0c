/** "Ada", "ada" and " Ada" are one person, above all on a phone's keyboard. */
export function addressee(name: string): string {
  return name.trim().normalize().toLowerCase();
}
