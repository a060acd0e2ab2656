namespace MongoRepo.Errors;

internal static class ReferenceMessages
{
    public static string OnlyKey(string reference, string key) =>
        $"{reference} is a reference, so only its {key} is stored here. Compare that or the entity itself; for its " +
        "other properties, find the targets first.";
}
