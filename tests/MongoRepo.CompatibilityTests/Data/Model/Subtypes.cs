using MongoDB.Bson.Serialization.Attributes;

namespace ReleasedUser.Data;

[Document("pets")]
public record Pet(int Id);

public record Dog(int Id, bool Barks) : Pet(Id);

public sealed record Puppy(int Id, bool Barks, int Weeks) : Dog(Id, Barks);

[TypeAlias("com.example.Cat")]
public sealed record Cat(int Id, int Lives) : Pet(Id);

[Document("vehicles")]
[BsonDiscriminator(RootClass = true)]
public record Vehicle(int Id);

[BsonDiscriminator("lorry")]
public sealed record Truck(int Id, int Axles) : Vehicle(Id);

public interface IPayment;

public sealed record Card(string Brand) : IPayment;

[TypeAlias("cash")]
public sealed record Cash(decimal Change) : IPayment;

public sealed record Till(int Id, IPayment Last, List<IPayment> Earlier, Pet Mascot);
