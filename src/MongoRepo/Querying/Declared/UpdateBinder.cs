using MongoDB.Bson;
using MongoDB.Bson.Serialization.Serializers;
using MongoRepo.Mapping;
using MongoRepo.Mapping.Serializers;
using MongoRepo.Querying.Json;

namespace MongoRepo.Querying.Declared;

/// <summary>Binds an update: a document of operators, or a pipeline.</summary>
internal static class UpdateBinder
{
    public static BsonValue Update(this Binding binding, JsonNode node, Scope scope)
    {
        binding = binding with { Use = ValueUse.Assigned };
        if (node is ArrayNode { Items.Count: > 0 })
        {
            return new BsonArray(new PipelineBinder(binding, scope, null).Bind(node));
        }

        if (node is not ObjectNode { Members.Count: > 0 } operators
            || operators.Members.Any(it => it.Name is not ['$', ..]))
        {
            throw new TemplateException(node.At, "An update is a document of operators, such as $set, or a pipeline.");
        }

        return new BsonDocument(operators.Members.Select(each => new BsonElement(
            each.Name,
            binding.Fields(each.Value.AsObject("a document"), scope, (value, path) =>
                binding.Change(each.Name!, value, path, scope)))));
    }

    private static BsonValue Change(
        this Binding binding,
        string change,
        JsonNode value,
        StoredPath path,
        Scope scope) =>
        (change, value) switch
        {
            ("$push" or "$addToSet", ObjectNode { IsOperators: true } modifiers) => binding.Fields(
                modifiers,
                Scope.Unknown,
                (each, modifier) => modifier.Field switch
                {
                    "$each" => binding.Value(each, path.Serializer),
                    "$sort" when each is ObjectNode => binding.Order(each, Scope.Of(path.Serializer)),
                    _ => binding.Operand(each, null),
                }),

            // Inside $each, a document is an item even if its keys are modifiers.
            ("$push" or "$addToSet", Placeholder) =>
                new BsonDocument("$each", new BsonArray { binding.Value(value, path.Serializer?.Items()) }),
            ("$push" or "$addToSet", _) => binding.Value(value, path.Serializer?.Items()),
            ("$pull", _) => (binding with { Use = ValueUse.Compared }).ItemTest(value, path.Serializer),
            ("$currentDate", _) when path.Serializer?.WithoutNullable()
                is DateTimeOffsetSerializer { Representation: BsonType.Document } =>
                throw new TemplateException(
                    value.At, "$currentDate stores a date, and a DateTimeOffset is stored as a document. Use $set."),
            ("$rename", TextNode name) => binding.Path(name, scope).Field,
            ("$rename", _) => throw new TemplateException(value.At, "$rename takes the new name, in quotes."),
            ("$unset" or "$currentDate" or "$pop" or "$bit", _) => binding.Operand(value, null),
            _ => binding.Value(value, path.Serializer),
        };
}
