using MongoDB.Bson.Serialization.Attributes;

namespace MongoRepo.Scenarios.Linq;

public enum Kind
{
    Open,
    Paid,
    Shipped,
}

public sealed class Order
{
    public string Id { get; set; } = null!;
    public string Title { get; set; } = "";
    public int No { get; set; }
    public int? Rank { get; set; }
    public decimal Total { get; set; }
    public double Weight { get; set; }
    public bool Rush { get; set; }
    public Kind Kind { get; set; }
    public Guid Serial { get; set; }
    public DateTime At { get; set; }
    public DateTime? Closed { get; set; }
    public DateTimeOffset When { get; set; }
    public DateTimeOffset Due { get; set; }
    public string? CustomerId { get; set; }
    public string RootId { get; set; } = "";
    [BsonRepresentation(BsonType.ObjectId)] public string Batch { get; set; } = "";
    [BsonRepresentation(BsonType.ObjectId)] public List<string> Batches { get; set; } = [];
    public List<string> Related { get; set; } = [];
    public List<string> Tags { get; set; } = [];
    public int[] Marks { get; set; } = [];
    public Address? Ship { get; set; }
    public List<Line> Lines { get; set; } = [];
    public Payment Pay { get; set; } = null!;
    public List<Payment> Refunds { get; set; } = [];
    public Dictionary<string, int> ByName { get; set; } = [];
    public Dictionary<Kind, int> ByKind { get; set; } = [];
    public Dictionary<Guid, int> ByUser { get; set; } = [];
    public Dictionary<int, string> ByYear { get; set; } = [];
}

public sealed class Address
{
    public string City { get; set; } = "";
    [Field("zip")] public int PostCode { get; set; }
}

public sealed record Line(string Sku, [property: Field("qty")] int Quantity, Kind Kind, Guid Lot);

public abstract class Payment
{
    public int Amount { get; set; }
}

public sealed class Card : Payment
{
    [Field("b")] public string Brand { get; set; } = "";
    public Kind State { get; set; }
}

public sealed class Cash : Payment
{
    public string Till { get; set; } = "";
}

public sealed class Customer
{
    public string Id { get; set; } = null!;
    [Field("nm")] public string Name { get; set; } = "";
    public Kind Standing { get; set; }
    public string? MentorName { get; set; }
}

public sealed class Depot
{
    public Guid Id { get; set; }
    public int No { get; set; }
    [Field("cap")] public int Capacity { get; set; }
    public Address Site { get; set; } = new();
}

[Document("pets")]
public class Pet
{
    public string Id { get; set; } = null!;
    public string Name { get; set; } = "";
    public int No { get; set; }
}

public class Dog : Pet
{
    [Field("vol")] public int BarkVolume { get; set; }
    public DateTimeOffset Walked { get; set; }
}

public sealed class Puppy : Dog
{
    public int Weeks { get; set; }
}

public sealed class Cat : Pet
{
    public Kind Mood { get; set; }
}

public sealed record OrderView(string Id, Guid Serial, Address? Ship);

public sealed class OrderCard
{
    public string Heading { get; set; } = "";
    public Depot? Depot { get; set; }
    public IEnumerable<Line> Lines { get; set; } = [];
}

public sealed class OrderWithCustomers
{
    public string Id { get; set; } = null!;
    public int No { get; set; }
    public List<Customer> Customers { get; set; } = [];
}

public sealed class CustomerWithMentors
{
    public string Id { get; set; } = null!;
    public List<Customer> Mentors { get; set; } = [];
}

public sealed class OrderWithLine
{
    public string Id { get; set; } = null!;
    public Line Lines { get; set; } = null!;
}
