namespace MongoRepo.UnitTests.Querying;

public sealed record Address(string City, string ZipCode);

public sealed record Zip(string Code);

public sealed record Person(
    string Id,
    string LastName,
    int Age,
    bool LoggedIn,
    int Logged,
    string Terms,
    string Conditions,
    string TermsAndConditions,
    string OrderById,
    string CreatedBy,
    Address Address,
    string AddressCity,
    Zip AddressZip,
    List<string> Tags,
    TimeSpan Wait,
    Person? Boss,
    [property: DbRef] Firm? Employer);

public sealed record Firm(int Id, string Title);
