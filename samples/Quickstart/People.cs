using MongoRepo;

namespace Quickstart;

[Document("people")]
public sealed class Person
{
    public string? Id { get; set; }
    public required string Email { get; set; }
    public int Age { get; set; }
    [Version] public int Version { get; set; }
    [DbRef(Cascade = CascadeType.Save)] public Company? Employer { get; set; }
}

public sealed record Company(string Name, string? Id = null);

public interface IPersonRepository : IRepository<Person>
{
    Task<Person?> FindByEmailAsync(string email, CancellationToken ct = default);
    Task<Page<Person>> FindByAgeGreaterThanOrderByEmailAsync(int age, PageRequest page);
}
