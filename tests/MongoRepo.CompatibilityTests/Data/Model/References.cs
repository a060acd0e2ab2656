namespace ReleasedUser.Data;

[Document("customers")]
public sealed record Customer(string Id, string Name);

[Document("products")]
public sealed record Product(int Id, [property: Indexed(Unique = true)] string Sku);

[Document("invoices", Database = "archive")]
public sealed record Invoice(Guid Id, decimal Total);

public sealed record Line([property: DbRef] Product Product, int Count);

[Document("orders")]
public sealed record Order(
    int Id,
    [property: DbRef(Cascade = CascadeType.Save)] Customer Customer,
    [property: DbRef] Customer? Nobody,
    [property: DbRef] Invoice InAnotherDatabase,
    [property: DbRef] List<Pet> Subtypes,
    [property: DbRef] Dictionary<string, Customer> ByRole,
    [property: DocumentReference] Customer ById,
    [property: DocumentReference(Key = nameof(Product.Sku))] List<Product> ByKey,
    List<Line> Lines);

[Document("reminders")]
public sealed record Reminder(
    int Id, Ref<Customer> Customer, [property: DocumentReference] List<Ref<Product>> Products);
