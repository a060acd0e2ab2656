namespace ReleasedUser.Data;

/// <summary>Has an index of every kind.</summary>
[Document("shops", Language = "english")]
[CompoundIndex("{ City: 1, Opened: -1 }")]
public sealed record Shop(
    int Id,
    [property: Indexed(Unique = true, Collation = "{ locale: 'en', strength: 2 }")] string Name,
    [property: HashIndexed] string City,
    [property: Indexed(Descending = true, Name = "newest", PartialFilter = "{ City: 'Oslo' }")] DateTime Opened,
    [property: TextIndexed(Weight = 3)] string About,
    [property: GeoIndexed] GeoPoint Place,
    [property: WildcardIndexed] Dictionary<string, int> Stock,
    [property: Indexed(Sparse = true, ExpireAfterSeconds = 3600)] DateTime? Closed = null);
