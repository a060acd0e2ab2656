using NUnit.Framework.Constraints;

namespace MongoRepo.Tests;

internal static class Bson
{
    /// <summary>Equal as BSON: the same fields in the same order, with the same types.</summary>
    public static IResolveConstraint Is(string json) => Is(BsonDocument.Parse($"{{ v: {json} }}")["v"]);

    public static IResolveConstraint Is(BsonValue expected) => new SameBson(expected);

    private sealed class SameBson(BsonValue expected) : Constraint
    {
        public override string Description => Text(expected);

        public override ConstraintResult ApplyTo<TActual>(TActual actual)
        {
            var text = actual is BsonValue value ? Text(value) : $"{actual}";
            return new ConstraintResult(this, text, text == Text(expected));
        }

        private static string Text(BsonValue value) =>
            value.ToJson(new MongoDB.Bson.IO.JsonWriterSettings { OutputMode = MongoDB.Bson.IO.JsonOutputMode.Shell });
    }
}
