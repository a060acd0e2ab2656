namespace ReleasedUser.Api;

[Document("accounts")]
public sealed record Account(string Id, string Owner, int Balance);
